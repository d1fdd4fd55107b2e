"""Turn records and views of them into documents, and documents into bytes. Nothing here knows about HTTP requests."""
