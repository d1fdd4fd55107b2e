"""Records and views of them as documents, and documents as bytes. No request is in sight."""
