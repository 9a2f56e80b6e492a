"""What each source line did, in the present round and call."""
