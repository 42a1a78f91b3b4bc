# The data are not ours to ship, so data(phoneme) reads them from wherever the user has them.
utils::getFromNamespace("load_phoneme", "fdw")(environment())
