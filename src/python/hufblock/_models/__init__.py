"""What serves `hufblock.transformers`: the files of a model, without a plain copy of them."""
