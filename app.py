from cupviz.ui import shell

shell.navigate()
