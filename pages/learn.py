from cupviz.ui import learn, shell

shell.show("learn", learn.page)
