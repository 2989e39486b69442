"""Files as bytes and text: archives, encodings and markup."""
