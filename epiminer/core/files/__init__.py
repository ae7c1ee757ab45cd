"""Unpacking and decoding what is read, and writing whole or not at all."""
