"""The Streamlit app: a folder for each page, and two for what they share."""
