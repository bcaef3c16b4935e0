from cupviz.ui import explore, shell

shell.show("explore", explore.page)
