"""pyRiemann's side of bench-classifier.R, which writes the files that this reads.

Usage: bench-classifier.py FOLDER. Each task is an array of covariances, and a table with the
columns label, domain, and one column of folds for each round. Prints one row for each task.
"""
import pathlib
import sys
import time

import numpy as np
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline


def predict(sigma, labels, held):
    steps = [TangentSpace(metric="riemann")] if sigma.ndim == 3 else []
    model = make_pipeline(*steps, LogisticRegression(max_iter=1000))
    return model.fit(sigma[~held], labels[~held]).predict(sigma[held])


def recentred(sigma, domains):
    size = sigma.shape[1]
    vectors = np.empty((len(sigma), size * (size + 1) // 2))
    for domain in np.unique(domains):
        own = domains == domain
        vectors[own] = TangentSpace(metric="riemann").fit_transform(sigma[own])
    return vectors


for file in sorted(pathlib.Path(sys.argv[1]).glob("*.txt")):
    labels, domains, *rounds = np.loadtxt(file, dtype=int).T
    values = np.fromfile(file.with_suffix(".bin"))
    size = round((len(values) / len(labels)) ** 0.5)
    data = values.reshape(len(labels), size, size)
    if domains.any():
        data = recentred(data, domains)
    right, seconds = 0, []
    for folds in rounds:
        for fold in np.unique(folds):
            start = time.process_time()
            predicted = predict(data, labels, folds == fold)
            seconds.append(time.process_time() - start)
            right += np.sum(predicted == labels[folds == fold])
    print(file.stem, right / len(labels) / len(rounds), np.mean(seconds))
