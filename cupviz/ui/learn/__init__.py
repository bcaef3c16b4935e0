"""The page Learn. A lesson's demonstrations show controls and figures, and return the facts that its text quotes."""
