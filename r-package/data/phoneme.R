# The data are not ours to ship, so data(phoneme) reads them from wherever the user has them.
load(utils::getFromNamespace("phoneme_file", "fdw")(), envir = environment())
