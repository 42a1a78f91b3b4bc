"""pyRiemann's side of bench-pyriemann.R, which writes the files that this reads.

Usage: bench-pyriemann.py FOLDER WORK. For `barycenter` it prints the seconds and the trace of the Wasserstein
mean, and for `classifier` the seconds and the accuracy of five folds and a fit of the usual classifier.
"""
import pathlib
import sys
import time

import numpy as np
from pyriemann.tangentspace import TangentSpace
from pyriemann.utils.mean import mean_wasserstein
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

folder = pathlib.Path(sys.argv[1])
labels = np.loadtxt(folder / "labels.txt", dtype=int)
values = np.fromfile(folder / "sigma.bin")
size = round((len(values) / len(labels)) ** 0.5)
sigma = values.reshape(len(labels), size, size)

start = time.perf_counter()
if sys.argv[2] == "barycenter":
    value = np.trace(mean_wasserstein(sigma))
elif sys.argv[2] == "classifier":
    model = make_pipeline(TangentSpace(metric="riemann"), LogisticRegression(max_iter=1000))
    value = cross_val_score(model, sigma, labels, cv=5).mean()
    model.fit(sigma, labels)
else:
    sys.exit("WORK must be barycenter or classifier.")
print(time.perf_counter() - start, value)
