"""A round's documents, and the attachments that it asks of its laboratories."""
