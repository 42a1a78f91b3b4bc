namespace FdW.Kernels;

/// <summary>The rank-revealing QR factorisation.</summary>
internal static class PivotedQr
{
    /// <summary>
    /// Writes a ≈ basis × coordinatesᵀ, stopping when no column has more than <paramref name="floor"/> of its length
    /// outside the basis. The basis is orthonormal, and is formed only on request.
    /// </summary>
    public static (Mat Basis, Mat Coordinates) Factor(Scratch scratch, Mat a, double floor, bool withBasis)
    {
        int m = a.Rows, n = a.Columns, limit = Math.Min(m, n);
        var work = scratch.Copy(a);
        var scale = work.LargestMagnitude();
        if (scale > floor / Math.Sqrt(m)) work.Scale(1 / scale);
        else limit = 0;
        var reflectors = scratch.Matrix(m, limit);
        var coordinates = scratch.Zeros(n, limit);
        var taus = scratch.Vector(limit);
        var remaining = scratch.Vector(n);
        for (var j = 0; j < n; j++) remaining[j] = Vectors.Dot<double>(work.Column(j), work.Column(j));

        var rank = 0;
        for (; rank < limit; rank++)
        {
            Checkpoint.Pass();
            var pivot = 0;
            for (var j = 1; j < n; j++)
                if (remaining[j] > remaining[pivot]) pivot = j;
            if (remaining[pivot] <= 0 || Math.Sqrt(remaining[pivot]) * scale <= floor) break;
            var u = reflectors.Column(rank)[rank..];
            work.Column(pivot)[rank..].CopyTo(u);
            (taus[rank], var image) = Reflector.Make(u, 0);
            (coordinates[pivot, rank], remaining[pivot]) = (image * scale, 0);
            for (var j = 0; j < n; j++)
            {
                if (remaining[j] == 0) continue;
                var column = work.Column(j)[rank..];
                Vectors.AddScaled(column, -taus[rank] * Vectors.Dot<double>(u, column), u);
                coordinates[j, rank] = column[0] * scale;
                remaining[j] = Vectors.Dot<double>(column[1..], column[1..]);
            }
        }

        var basis = scratch.Zeros(m, withBasis ? rank : 0);
        for (var j = basis.Columns - 1; j >= 0; j--)
        {
            basis[j, j] = 1;
            Reflector.Apply(reflectors.Column(j)[j..], taus[j], basis.Part(j, j, m - j, rank - j));
        }
        return (basis, coordinates.ColumnRange(0, rank));
    }
}
