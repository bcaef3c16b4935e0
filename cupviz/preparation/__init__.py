"""The steps that prepare data: filters, transforms and embeddings."""
