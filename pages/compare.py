from cupviz.ui import compare, shell

shell.show("compare", compare.page)
