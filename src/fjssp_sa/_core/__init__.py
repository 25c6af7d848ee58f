"""The compiled kernels. They trust their input: Python validates everything before it gets here."""
