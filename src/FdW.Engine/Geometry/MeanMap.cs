namespace FdW;

/// <summary>
/// The weighted mean T of the optimal maps from a centre Γ = G Gᵀ, with which a fixed-point step is G ← T G. It can
/// follow a change in Γ in single precision, and counts the errors that this leaves. It lives in scratch space.
/// </summary>
internal sealed class MeanMap(Scratch scratch, int size)
{
    /// <summary>Beyond this condition number, T G would cost the small variances their digits.</summary>
    public const double MostCondition = 1e8;

    // The Γ that T belongs to, which takes in each change as it was rounded. At first it may be a factor of that.
    // Every Γ here is given by its lower triangle.
    readonly Mat centre = scratch.Matrix(size, size);
    readonly Mat roomForGamma = scratch.Matrix(size, size);
    double[]? weights;
    double unit, error;
    bool holdsFactor;

    public Mat T { get; } = scratch.Matrix(size, size);

    /// <summary>Whether it holds the T of the last step.</summary>
    public bool IsKnown => weights is not null;

    /// <summary>The Γ that the latest step began at, if it was formed.</summary>
    public Mat? Gamma { get; private set; }

    /// <summary>Begins a step at a square G. Γ need only be formed if a change may be followed.</summary>
    public void Begin(Mat g, bool formsGamma)
    {
        Gamma = formsGamma ? roomForGamma : null;
        if (Gamma is { } gamma) Product.Multiply(g, g, gamma, Form.TransposeRight | Form.Lower);
    }

    /// <summary>Takes the lower triangle of <see cref="T"/> as computed in full.</summary>
    public void Set(Mat g, double[] mapWeights)
    {
        Transposition.Mirror(T);
        (Gamma ?? g).CopyTo(centre);
        (weights, error, holdsFactor) = ([.. mapWeights], 0, Gamma is null);
        unit = Math.Sqrt(Gamma?.Trace() ?? g.SquaredNorm());
    }

    public void Forget() => (weights, Gamma) = (null, null);

    /// <summary>
    /// The change to the new Γ, in scratch space, if following it is exact enough. The errors must stay within the next
    /// step's leeway, since a step in full would remove them at once, and so seem longer than it is. Unless the change
    /// is then added, T must be set or forgotten.
    /// </summary>
    /// <param name="inner">The scratch space.</param>
    /// <param name="mapWeights">The weights of the step.</param>
    /// <param name="terms">The alignments of some weight, each with that weight times the norm of its factor.</param>
    /// <param name="leeway">That of the iteration.</param>
    public Change? TryChange(
        Scratch inner, double[] mapWeights, (Alignment Alignment, double Size)[] terms, Leeway leeway)
    {
        if (Gamma is not { } gamma || weights is null || !mapWeights.AsSpan().SequenceEqual(weights)) return null;
        if (holdsFactor) inner.LowerOuter(centre).CopyTo(centre);
        holdsFactor = false;
        var entries = inner.Matrix<float>(size, size);
        var difference = inner.Vector(size);
        for (var j = 0; j < size; j++)
        {
            Vectors.Combine(1, gamma.Column(j)[j..], -1, centre.Column(j)[j..], difference[j..]);
            Precision.Narrow(difference[j..], 1 / unit / unit, entries.Column(j)[j..]);
            Precision.AddWidened(centre.Column(j)[j..], unit * unit, entries.Column(j)[j..]);
        }
        Transposition.Mirror(entries);
        var (movement, gain) = terms[0].Alignment.Foresee(entries, unit);
        var lastMovement = leeway.Before(terms[0].Alignment.Movement, movement);
        var offset = terms.Max(term => term.Alignment.Offset) + movement;

        // The terms are rounded independently, so their errors partly cancel.
        var total = terms.Sum(term => term.Size);
        var share = Math.Sqrt(terms.Sum(term => Math.Pow(term.Size / total, 2)));
        var magnified = gain * Math.Sqrt(Vectors.Dot<float>(entries.Span, entries.Span) / size);
        var lasting = double.Hypot(error, Precision.SingleError * share * Math.Max(magnified, movement));
        var passing = share * InverseRoot.Noise(offset) + Rounding.Epsilon * gain / size;
        var isTiny = Precision.SingleError * share * movement <= Math.Max(InverseRoot.Exact, leeway.Lasting / 3);
        return offset <= InverseRoot.Far && lasting + passing <= leeway.OfNextStep(lastMovement, movement)
            ? new Change(entries, unit, isTiny, lasting)
            : null;
    }

    /// <summary>Follows a change, given the lower triangle of the change in T.</summary>
    public void Add(Change change, Mat mapChange)
    {
        for (var j = 0; j < size; j++) Vectors.AddScaled(T.Column(j)[j..], 1, mapChange.Column(j)[j..]);
        Transposition.Mirror(T);
        error = change.Error;
    }

    /// <summary>A change in Γ.</summary>
    /// <param name="Entries">The change over the square of the unit.</param>
    /// <param name="Unit">The root of the trace of Γ.</param>
    /// <param name="IsTiny">
    /// Whether the change in T may be summed in single precision too. The errors of that fall on the large variances,
    /// whose own steps can be far shorter than those of the small ones.
    /// </param>
    /// <param name="Error">The error of T once it has followed.</param>
    public readonly record struct Change(Block<float> Entries, double Unit, bool IsTiny, double Error);
}
