from cupviz.ui.runtime import shell

shell.navigate()
