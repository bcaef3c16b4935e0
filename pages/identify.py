from cupviz.ui.runtime import shell

shell.show("identify")
