from cupviz.ui import shell

shell.show("explore")
