"""The compiled kernels: searching one ball, bit-sliced trials, walks."""
