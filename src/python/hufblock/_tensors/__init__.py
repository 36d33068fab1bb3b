"""What serves `hufblock.safetensors`: the header, and the tensors of NumPy and PyTorch."""
