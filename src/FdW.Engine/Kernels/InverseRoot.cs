using System.Numerics;

namespace FdW.Kernels;

/// <summary>
/// Follows Z = M^−½ for an M = S (I + P) S that changes slowly, with S diagonal and P small. With Z = (I + F) S⁻¹ and
/// F_ij = (U − P)_ij s_j / (s_i + s_j), the equation Z M Z = I says that U = −F P − (P + F + F P) Fᵀ. A round
/// evaluates that once. As U is of the second order in P, single precision is enough for all but the finest results.
/// Sizes are root mean squares of eigenvalues. It lives in scratch space, and must be restarted after a move fails.
/// </summary>
internal sealed class InverseRoot(Scratch scratch, int largest)
{
    /// <summary>The residual that no caller needs to go under.</summary>
    public const double Exact = 1e-11;

    /// <summary>From a larger P, the rounds converge too slowly to be worth a try.</summary>
    public const double Far = 0.1;

    // The longest move that is looked at, and the share of P on the diagonal from which S is made to follow it.
    const double FarMove = 0.25, WorthStretching = 0.25;

    // A round leaves a share of the residual, which is a pace times the size of P. What the last round left is not
    // measured, so the estimate must pass by a margin.
    const double UsualPace = 1.5, Margin = 2;
    const int SlowRounds = 4, MostRounds = 24;

    readonly Block<float> state = scratch.Matrix<float>(largest * largest, 2);
    readonly double[] s = new double[largest];
    int rounds;
    double pace, left;
    bool isUnconfirmed, isFine;

    // P and U are zero, and have not been written yet. Often the next move is so long that they never are.
    bool isBlank;

    /// <summary>The residual that may be left after a move of some size, which is infinite at a restart.</summary>
    public delegate double Slack(double movement);

    /// <summary>The diagonal of S.</summary>
    public ReadOnlySpan<double> Values => s.AsSpan(0, Rank);

    /// <summary>The size of P.</summary>
    public double Offset { get; private set; }

    /// <summary>The size of the last move.</summary>
    public double Movement { get; set; }

    /// <summary>Whether the last move took many rounds, or one in double precision.</summary>
    public bool IsSlow => isFine || rounds >= SlowRounds;

    int Rank { get; set; }
    Block<float> P => Part(0);
    Block<float> U => Part(1);

    // The equation has indefinite solutions too. They repel the rounds, and a P under 2 cannot land on one.
    bool IsDefinite => Offset * Math.Sqrt(Rank) < 2;

    /// <summary>The error that single precision leaves in U, at a size of P.</summary>
    public static double Noise(double offset) => Precision.SingleError * offset * offset;

    public static double Tolerance(Slack? slack, double movement = double.PositiveInfinity) =>
        Math.Max(Exact, slack?.Invoke(movement) ?? 0);

    /// <summary>Starts from P = 0. Unless that is confirmed, the next move corrects it and is no movement.</summary>
    public void Restart(ReadOnlySpan<double> values, bool isConfirmed)
    {
        values.CopyTo(s);
        (Rank, Offset, rounds, pace, left) = (values.Length, 0, 0, UsualPace, 0);
        (isUnconfirmed, isFine, isBlank) = (!isConfirmed, false, true);
    }

    /// <summary>
    /// Writes Z for a new M, unless that would take more rounds than are <paramref name="affordable"/>. With
    /// <paramref name="isDiagonal"/>, Z is S⁻¹ and was not written.
    /// </summary>
    public bool TryMoveTo(Mat m, Slack? slack, double affordable, Mat z, out bool isDiagonal)
    {
        using var inner = Scratch.Open();
        var (isCorrection, p, change) = (isUnconfirmed, z, inner.Matrix<float>(Rank, Rank));
        (isUnconfirmed, isDiagonal) = (false, false);
        var size = WriteOffset(m, p);
        var movement = isBlank ? size : Size(WriteChange(p, change));
        if (isCorrection) affordable = MostRounds;
        else Movement = movement;
        if (!(movement < (isCorrection ? 2 * FarMove : FarMove) && affordable > 0)) return false;

        var diagonal = p.Diagonal();
        var stretch = Math.Sqrt(Vectors.Dot<double>(diagonal, diagonal) / Rank);

        // A stretch spoils U, which after a short move is nearly right.
        if (stretch > WorthStretching * size && movement > WorthStretching * stretch)
        {
            if (!TryStretch(p)) return false;
            if (rounds > 0) WriteChange(p, change);
            (size, movement) = (Size(p), Math.Max(movement, stretch));
        }
        Extrapolate(change);
        Offset = size;
        var tolerance = isCorrection ? Tolerance(slack) : Tolerance(slack, Movement);
        isDiagonal = left == 0 && Offset <= Math.Min(tolerance, Tolerance(slack));
        if (isDiagonal)
        {
            (rounds, isFine) = (0, false);
            Keep(p);
            return true;
        }
        if (!(IsDefinite && (isCorrection || Offset <= Far))) return false;
        var (plan, isSolved) = (Begin(movement, tolerance, affordable), false);

        // After a failure there is much more to do, which must not wait behind another thread's whole share.
        if (left > tolerance && !plan.Affords(pace * Offset * plan.Previous, pace * Offset)) return false;
        Keep(p);
        Checkpoint.HandOver(() => isSolved = TrySubtractSecondOrder(p, plan));
        if (!isSolved) return false;
        Vectors.DivideByMinusSums(z.Span, Values);
        for (var j = 0; j < Rank; j++) z[j, j] += 1 / s[j];
        return true;
    }

    /// <summary>
    /// Adds a change to P, and replaces it with the change in F. All of this is in single precision, so the result is
    /// no finer than the <see cref="Noise"/>.
    /// </summary>
    public bool TryMoveBy(Block<float> change, Slack? slack, double affordable)
    {
        using var inner = Scratch.Open();
        (Movement, isFine) = (Size(change), false);
        if (isBlank) state.Part(0, 0, Rank * Rank, 2).Clear();
        isBlank = false;
        var before = inner.Matrix<float>(Rank, Rank);
        U.CopyTo(before);
        Extrapolate(change);
        Vectors.AddScaled(P.Span, 1, change.Span);
        Offset = Size(P);
        var plan = Begin(Movement, Math.Max(Tolerance(slack, Movement), Noise(Offset)), affordable);
        var isSolved = IsDefinite && Offset <= Far;
        if (isSolved) Checkpoint.HandOver(() => isSolved = TryRounds(P, U, ref plan, 0));
        if (!isSolved) return false;

        // The old U is subtracted first, as a tiny change would be rounded away beside it.
        Vectors.Combine<float>(1, U.Span, -1, before.Span, before.Span);
        WriteF(before, change, change);
        return true;
    }

    static double Size<T>(Block<T> a) where T : unmanaged, IFloatingPointIeee754<T> =>
        Math.Sqrt(double.CreateTruncating(Vectors.Dot<T>(a.Span, a.Span)) / a.Rows);

    Block<float> Part(int column) => state.Part(0, column, Rank * Rank, 1).Slice(0, Rank, Rank);

    // Writes the P of a new M, and returns its size.
    double WriteOffset(Mat m, Mat p)
    {
        using var inner = Scratch.Open();
        var scales = inner.Vector(Rank);
        for (var i = 0; i < Rank; i++) scales[i] = 1 / s[i];
        Vectors.WeighBothSides(m.Span, scales, p.Span);
        p.AddToDiagonal(-1.0);
        return Size(p);
    }

    Block<float> WriteChange(Mat p, Block<float> change)
    {
        Precision.Narrow(p.Span, 1, change.Span);
        Vectors.AddScaled(change.Span, -1, P.Span);
        return change;
    }

    void Keep(Mat p)
    {
        Precision.Narrow(p.Span, 1, P.Span);
        if (isBlank) U.Clear();
        isBlank = false;
    }

    // Much of a move is on the diagonal, which S can follow without a round.
    bool TryStretch(Mat p)
    {
        var shrinks = p.Diagonal();
        for (var i = 0; i < Rank; i++)
        {
            var stretch = Math.Sqrt(1 + shrinks[i]);
            if (!(stretch > 0.1)) return false;
            (s[i], shrinks[i], p[i, i]) = (s[i] * stretch, 1 / stretch, 0);
        }
        p.ScaleBothSides(shrinks);
        return true;
    }

    // Moves tend to go on in the direction of P, along which U grows as a square.
    void Extrapolate(Block<float> change)
    {
        if (rounds == 0) return;
        var growth = 1 + Vectors.Dot<float>(change.Span, P.Span) / (Rank * Offset * Offset);
        if (growth is > 0 and < 3) Vectors.Scale(U.Span, (float)(growth * growth));
    }

    // Without a round, U lags behind by no more than a bound. If that is too much, a round is made.
    Plan Begin(double movement, double tolerance, double affordable)
    {
        var previous = Math.Min(movement, Offset) + left;
        (rounds, left) = (0, left + 3 * Math.Sqrt(Rank) * Offset * movement);
        return new(tolerance, affordable) { Previous = previous };
    }

    // Replaces P with P − U.
    bool TrySubtractSecondOrder(Mat p, Plan plan)
    {
        isFine = plan.Tolerance < Noise(Offset);
        if (!TryRounds(P, U, ref plan, isFine ? Noise(Offset) : 0)) return false;
        if (!isFine)
        {
            Precision.AddWidened(p.Span, -1, U.Span);
            return true;
        }
        using var inner = Scratch.Open();
        var u = inner.Zeros(Rank, Rank);
        Precision.AddWidened(u.Span, 1, U.Span);
        (left, plan.Previous) = (Math.Max(left, Noise(Offset)), 0);
        if (!TryRounds(p, u, ref plan, 0)) return false;
        Precision.Narrow(u.Span, 1, U.Span);
        p.AddScaled(-1, u);
        return true;
    }

    // With a noise above zero, it leaves the last round to double precision.
    bool TryRounds<T>(Block<T> p, Block<T> u, ref Plan plan, double noise)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (; !(left <= plan.Tolerance); rounds++)
        {
            var rate = pace * Offset;
            if (rounds == 0 && plan.Previous > 0) left = rate * plan.Previous;
            if (noise > 0 && (left <= 2 * noise || left * rate <= plan.Tolerance)) return true;
            if (!(plan.Affords(left, rate) && rounds < MostRounds)) return false;
            var residual = Round(p, u);

            // A change in P reaches U through both P and F, so the first ratio is about twice the rate.
            if (plan.Previous > 0 && residual > 4 * Noise(Offset))
                rate = rounds == 0 ? Math.Max(rate, residual / plan.Previous / 2) : residual / plan.Previous;
            (plan.Previous, left, pace) = (residual, Margin * residual * rate, rate / Offset);
        }
        return true;
    }

    // Returns how far U moved, which is the residual that it had.
    double Round<T>(Block<T> p, Block<T> u) where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var inner = Scratch.Open();
        Block<T> f = inner.Matrix<T>(Rank, Rank), next = inner.Matrix<T>(Rank, Rank), sum = inner.Matrix<T>(Rank, Rank);
        WriteF(u, p, f);
        Product.Multiply(f, p, next, Form.Plain, -T.One, T.Zero);
        Vectors.AddDifference<T>(p.Span, T.One, f.Span, next.Span, sum.Span);
        Product.Multiply(sum, f, next, Form.TransposeRight | Form.Lower, -T.One, T.One);
        Transposition.Mirror(next);
        return Math.Sqrt(double.CreateTruncating(Vectors.Replace(u.Span, next.Span)) / Rank);
    }

    void WriteF<T>(Block<T> u, Block<T> p, Block<T> f) where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var inner = Scratch.Open();
        var values = inner.Matrix<T>(Rank, 1).Span;
        for (var i = 0; i < Rank; i++) values[i] = T.CreateTruncating(s[i] / s[0]);
        Vectors.ShareDifference<T>(u.Span, p.Span, values, f.Span);
    }

    // What one move must reach and may spend, and the residual before its latest round.
    record struct Plan(double Tolerance, double Affordable)
    {
        public double Previous { get; set; }

        public readonly bool Affords(double residual, double rate) =>
            rate < 1 && Math.Log(Tolerance / residual) / Math.Log(rate) <= Affordable;
    }
}
