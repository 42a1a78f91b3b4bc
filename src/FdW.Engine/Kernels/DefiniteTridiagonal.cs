namespace FdW.Kernels;

/// <summary>
/// The eigenvalues and eigenvectors of a positive definite tridiagonal matrix L D Lᵀ, each to its own relative
/// accuracy. QR steps form one long chain of divisions, whereas here each SIMD lane follows one eigenvalue: bisection
/// separates them, Aberth's iteration converges, and a twisted factorisation gives the vector (Dhillon and Parlett,
/// 2004). They factorise anew for each cluster of eigenvalues, where we keep one L D Lᵀ and make close vectors
/// orthogonal explicitly. It lives in scratch space.
/// </summary>
internal readonly unsafe ref partial struct DefiniteTridiagonal
{
    // Shifts are worked on so many at a time, and in whole registers.
    const int Together = 64, Padding = 8;

    // The size from which idle threads help.
    const int LeastShared = 100;

    const int MostBisections = 24, MostRefinements = 7;

    // A bracket is narrow enough at this share of the gap to its neighbours.
    const double Separated = 0.5;

    // The iteration converges cubically, so after a step of this share of the gap it has reached rounding level.
    const double LastStep = 1e-6;

    // The vectors of eigenvalues with a relative gap under the first are made orthogonal explicitly. Under the second,
    // they cannot be told apart.
    const double Close = 1e-3, TooClose = 1e-8;

    // The most relative error that a twisted factorisation may show in an eigenvalue.
    const double AllowedError = 50 * Rounding.Epsilon;

    // A determinant is rescaled after a run of rows, before it could fall under this.
    const double LeastDeterminant = 1e-200;
    const int LongestRun = 32;

    readonly int n;

    // The columns are D, the couplings L D, and L² D.
    readonly Mat factors;

    // Bounds on the eigenvalues.
    readonly double least, largest;

    DefiniteTridiagonal(Mat factors)
    {
        (this.factors, n) = (factors, factors.Rows);
        double inverse = 0, inverseTrace = 0;
        for (var i = n - 1; i >= 0; i--)
        {
            largest = Math.Max(largest, 2.01 * (factors[i, 0] + factors[i, 2]));
            inverse = (1 + factors[i, 2] * inverse) / factors[i, 0];
            inverseTrace += inverse;
        }
        least = 0.99 / inverseTrace;
    }

    /// <summary>
    /// Replaces the diagonal with the eigenvalues, largest first, and returns the vectors as rows. Copies of the first
    /// fill the last register. Returns null, with nothing changed, if the matrix is not definite or has eigenvalues
    /// that are nearly equal.
    /// </summary>
    public static Mat? TryDecompose(Scratch scratch, Span<double> diagonal, ReadOnlySpan<double> couplings)
    {
        var factors = scratch.Matrix(diagonal.Length, 3);
        Span<double> d = factors.Column(0), carried = factors.Column(2);
        couplings.CopyTo(factors.Column(1));
        for (var i = 0; i < d.Length; i++)
        {
            d[i] = diagonal[i] - (i == 0 ? 0 : carried[i - 1]);
            if (!(d[i] > 1e-70)) return null;
            carried[i] = couplings[i] * couplings[i] / d[i];
        }
        var form = new DefiniteTridiagonal(factors);
        var values = scratch.Vector(Padded(form.n));
        if (!form.TrySeparate(values) || !form.TryRefine(values)) return null;

        // Columns that are an odd number of cache lines apart do not compete for places in the cache.
        var vectors = scratch.Matrix(values.Length | Padding, form.n).Part(0, 0, values.Length, form.n);
        if (!form.TryWriteVectors(values, vectors)) return null;
        values[..form.n].CopyTo(diagonal);
        return vectors;
    }

    static int Padded(int count) => (count + Padding - 1) / Padding * Padding;

    // Spreads shifts evenly between two bounds. The bits of a positive double serve as its logarithm.
    static void WriteBetween(double low, double high, int count, Span<double> shifts)
    {
        var from = BitConverter.DoubleToInt64Bits(low);
        var step = (BitConverter.DoubleToInt64Bits(high) - from) / (count + 1);
        for (var i = 0; i < shifts.Length; i++) shifts[i] = BitConverter.Int64BitsToDouble(from += step);
    }

    // Every count narrows all the brackets that it falls in.
    bool TrySeparate(Span<double> values)
    {
        using var scratch = Scratch.Open();
        Span<double> low = scratch.Vector(n), high = scratch.Vector(n);
        Span<double> shifts = scratch.Vector(Padded(n) + Together), counts = scratch.Vector(shifts.Length);
        low.Fill(least);
        high.Fill(largest);
        for (int pass = 0, wide = n; pass < MostBisections; pass++)
        {
            var (used, each) = (0, Math.Max(1, Together / 2 / wide));
            wide = 0;
            for (int k = 0, end; k < n; k = end)
            {
                for (end = k + 1; end < n && high[end] == high[k];) end++;
                var gap = double.MinNative(k > 0 ? low[k - 1] - high[k] : low[k], low[k] - (end < n ? high[end] : 0));
                if (end == k + 1 && high[k] - low[k] <= Separated * gap) continue;
                wide += end - k;
                var taken = Math.Min(each * (end - k), shifts.Length - used);
                WriteBetween(low[k], high[k], each * (end - k), shifts.Slice(used, taken));
                used += taken;
            }
            if (wide == 0)
            {
                for (var k = 0; k < n; k++) values[k] = (low[k] + high[k]) / 2;
                return true;
            }
            shifts[used..Padded(used)].Fill(shifts[0]);
            Run(Job.Count, shifts[..Padded(used)], counts, default);
            for (var j = 0; j < used; j++)
            {
                var above = n - (int)counts[j];
                if (above > 0) low[above - 1] = double.MaxNative(low[above - 1], shifts[j]);
                if (above < n) high[above] = double.MinNative(high[above], shifts[j]);
            }
            double ceiling = high[0], floor = low[^1];
            for (var k = 1; k < n; k++)
            {
                high[k] = ceiling = double.MinNative(ceiling, high[k]);
                low[^(k + 1)] = floor = double.MaxNative(floor, low[^(k + 1)]);
            }
        }
        return false;
    }

    bool TryRefine(Span<double> values)
    {
        using var scratch = Scratch.Open();
        var steps = scratch.Vector(values.Length);
        for (var round = 0; round < MostRefinements; round++)
        {
            values[n..].Fill(values[0]);
            Run(Job.Step, values, steps, default);
            Vectors.AddScaled(values, -1, steps);
            var isLast = true;
            for (var k = 0; k < n; k++)
            {
                var gap = Math.Min(
                    k > 0 ? values[k - 1] - values[k] : values[k], values[k] - (k + 1 < n ? values[k + 1] : 0));
                if (!(gap > TooClose * values[k])) return false;
                isLast &= Math.Abs(steps[k]) <= LastStep * gap;
            }
            if (isLast) return true;
        }
        return false;
    }

    bool TryWriteVectors(Span<double> values, Mat vectors)
    {
        using var scratch = Scratch.Open();
        Span<double> errors = scratch.Vector(values.Length);
        values[n..].Fill(values[0]);
        Run(Job.Twist, values, errors, vectors);
        for (var k = 0; k < n; k++)
        {
            if (!(errors[k] <= AllowedError * values[k])) return false;
            for (var j = k - 1; j >= 0 && values[j] - values[k] < Close * values[j]; j--)
            {
                Checkpoint.Pass();
                var overlap = 0.0;
                for (var i = 0; i < n; i++) overlap += vectors[j, i] * vectors[k, i];
                var scale = 1 / Math.Sqrt(1 - overlap * overlap);
                for (var i = 0; i < n; i++) vectors[k, i] = scale * (vectors[k, i] - overlap * vectors[j, i]);
            }
        }
        return true;
    }

    void Run(Job job, Span<double> shifts, Span<double> results, Mat vectors)
    {
        // A row shrinks a determinant by no more than about the least eigenvalue.
        var run = Math.Clamp((int)(Math.Log(LeastDeterminant) / Math.Log(least / 100)), 1, LongestRun);
        var (size, count) = (n, shifts.Length);
        fixed (double* pinned = &factors.Origin, given = shifts, found = results, rows = &vectors.Origin)
        {
            double* form = pinned, x = given, y = found, z = rows;
            Checkpoint.Share((count + Together - 1) / Together, size >= LeastShared, group =>
            {
                using var scratch = Scratch.Open();
                if (size > 256) Checkpoint.Pass();
                var first = group * Together;
                fixed (double* state = &scratch.Matrix(Together, 3 + (job == Job.Twist ? 2 * size : 0)).Origin)
                {
                    var kernel = new Sweep(job, form, size, run, x, first, Math.Min(Together, count - first),
                        y + first, state, z + first, vectors.Stride);
                    Simd.Run<Sweep, double>(ref kernel, Padding);
                }
            });
        }
    }
}
