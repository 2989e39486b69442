"""`kazashio new`: a commented case about the files that a user brings."""
