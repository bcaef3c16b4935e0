"""The Streamlit app: what its pages share, and what each shows."""
