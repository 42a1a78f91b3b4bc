using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>
/// Turns M × M covariances into centred vectors of M (M + 1) / 2 numbers, for any linear model. With whitening these
/// are (W Σ Wᵀ)^½ − I, the Wasserstein logarithm at the identity, where W whitens the mean covariance. Without it they
/// are logarithms at the barycenter, in coordinates whose Euclidean norm is the Wasserstein norm.
/// </summary>
public sealed class TangentSpace
{
    // The mean of fewer covariances holds much of what sets each of them apart.
    const int FewInDomain = 10;

    internal TangentSpace(Frame[] frames, int[]? domains, Grid? mark) =>
        (Frames, Domains, Mark) = (frames, domains, mark);

    /// <summary>M, the number of grid points.</summary>
    public int Dimension => Frames[0].Transform.Rows;

    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal Frame[] Frames { get; }

    /// <summary>The domain of each frame, or null if one frame serves all covariances.</summary>
    internal int[]? Domains { get; }

    internal Grid? Mark { get; }
    internal int FeatureCount => Frames[0].Centre.Rows;

    /// <summary>Fits the space to K covariances, and gives their vectors in K rows.</summary>
    /// <param name="covariances">They need no labels.</param>
    /// <param name="whiten">Whether to whiten them first. Domains need it.</param>
    /// <param name="domains">A subject or site for each covariance. Each is recentred on its own mean.</param>
    /// <param name="execution">How the call runs.</param>
    public static (TangentSpace Space, Matrix<double> Features) Fit(
        IReadOnlyList<Covariance> covariances, bool whiten = true, IReadOnlyList<int>? domains = null,
        Execution? execution = null)
    {
        using var team = new Team(execution);
        var factors = Checked(team, covariances, whiten, domains, []);
        Influence.Warn(team, covariances);
        using var scratch = Scratch.Open();
        var features = scratch.Matrix(Frame.FeatureCount(factors[0].Rows), factors.Length);
        var space = Of(team, factors, whiten, domains, Require.SameGrid(covariances), features);
        return (new(space.Frames, space.Domains, space.Mark) { Warnings = team.Warnings }, InRows(features));
    }

    /// <summary>
    /// The vectors of new covariances, one in each row. A domain of the fit keeps its mean from the fit, and any other
    /// is recentred on the mean of its covariances here.
    /// </summary>
    public Matrix<double> Transform(
        IReadOnlyList<Covariance> covariances, IReadOnlyList<int>? domains = null, Execution? execution = null) =>
        Transform(covariances, domains, out _, execution);

    /// <summary>The same, with what the call warned of.</summary>
    public Matrix<double> Transform(
        IReadOnlyList<Covariance> covariances, IReadOnlyList<int>? domains, out IReadOnlyList<string> warnings,
        Execution? execution = null)
    {
        using var team = new Team(execution);
        var factors = CheckedNew(team, covariances, domains);
        warnings = team.Warnings;
        using var scratch = Scratch.Open();
        return InRows(Features(team, scratch, factors, domains));
    }

    /// <summary>Without <paramref name="features"/> to fill, the space serves only to whiten.</summary>
    internal static TangentSpace Of(
        Team team, Mat[] factors, bool whiten, IReadOnlyList<int>? domains, Grid? mark, Mat? features)
    {
        var parts = Parts(factors.Length, domains);
        var frames = Array.ConvertAll(parts, part => NewFrame(team, factors, part.Members, whiten, features));
        return new(frames, domains is null ? null : Array.ConvertAll(parts, part => part.Domain), mark);
    }

    /// <summary>One column for each factor, in scratch space.</summary>
    internal Mat Features(Team team, Scratch scratch, Mat[] factors, IReadOnlyList<int>? domains)
    {
        var features = scratch.Matrix(FeatureCount, factors.Length);
        foreach (var (domain, members) in Parts(factors.Length, domains))
        {
            if (Known(domain, domains) is { } frame) frame.WriteFeatures(team, factors, members, features);
            else Recentred(team, factors, members, features);
        }
        return features;
    }

    /// <summary>The whitened factors, in scratch space.</summary>
    internal Mat[] Whitened(Team team, Scratch scratch, Mat[] factors, IReadOnlyList<int>? domains)
    {
        var whitened = new Mat[factors.Length];
        foreach (var (domain, members) in Parts(factors.Length, domains))
        {
            var frame = Known(domain, domains) ?? Recentred(team, factors, members, null);
            foreach (var k in members) whitened[k] = Factor.Compress(scratch, frame.Whitened(scratch, factors[k]));
        }
        return whitened;
    }

    internal Mat[] CheckedNew(Team team, IReadOnlyList<Covariance> covariances, IReadOnlyList<int>? domains)
    {
        covariances = Require.AsInFit(covariances, nameof(covariances), Dimension, Mark);
        Require.That(Domains is null || domains is not null,
            $"The fit recentred each domain, so new covariances need {Quoted(nameof(domains))} too.");
        return Checked(team, covariances, Frames[0].Whitens, domains, Domains ?? []);
    }

    internal static Mat[] Checked(
        Team team, IReadOnlyList<Covariance> covariances, bool whiten, IReadOnlyList<int>? domains, int[] known)
    {
        Require.SameSize(covariances, nameof(covariances));
        ClassifierOptions.RequireOneEach(domains, covariances.Count, nameof(domains));
        Require.That(whiten || domains is null,
            $"Domains are recentred by whitening them. Turn whitening on, or leave out {Quoted(nameof(domains))}.");
        foreach (var (domain, members) in domains is null ? [] : Parts(covariances.Count, domains))
        {
            if (known.Contains(domain)) continue;
            Require.That(members.Length > 1,
                $"Covariance {members[0] + 1} is alone in its domain, and recentring would leave nothing of it. " +
                "Give all the covariances of a new domain together.");
            if (members.Length < FewInDomain)
                team.Warn(
                    $"A domain has fewer than {FewInDomain} covariances, so recentring removes part of what sets " +
                    "them apart. Give all the covariances of a new domain together.");
        }
        return [.. covariances.Select(covariance => covariance.L)];
    }

    internal static (int Domain, int[] Members)[] Parts(int count, IReadOnlyList<int>? domains) =>
        [.. Enumerable.Range(0, count).GroupBy(k => domains?[k] ?? 0).Select(part => (part.Key, part.ToArray()))];

    Frame? Known(int domain, IReadOnlyList<int>? domains) =>
        domains is null ? Frames[0] : Array.IndexOf(Domains ?? [], domain) is var at and >= 0 ? Frames[at] : null;

    // The frame of a new domain, in which no artefact has a say.
    static Frame Recentred(Team team, Mat[] factors, int[] members, Mat? features)
    {
        var (own, found) = Artefacts.Damp(factors.At(members), null, null);
        if (found.Length == 0) return NewFrame(team, factors, members, true, features);
        var damped = factors.ToArray();
        for (var i = 0; i < members.Length; i++) damped[members[i]] = own[i];
        var frame = NewFrame(team, damped, members, true, features);
        if (features is { } target)
            frame.WriteFeatures(team, factors, [.. found.Select(each => members[each.Item])], target);
        return frame;
    }

    static Frame NewFrame(Team team, Mat[] factors, int[] members, bool whiten, Mat? features)
    {
        if (features is not { } target)
            return whiten
                ? Frame.Of(team, factors.At(members), true)
                : new(false, Mat.Zeros(factors[0].Rows, factors[0].Rows),
                    Mat.Zeros(Frame.FeatureCount(factors[0].Rows), 1));
        var frame = Frame.Of(team, factors.At(members), whiten);
        frame.WriteFeatures(team, factors, members, target);
        frame.CentreOn(members, target);
        return frame;
    }

    static Matrix<double> InRows(Mat columns) =>
        Export.Matrix(columns.Columns, columns.Rows, rows => Transposition.Copy(columns, rows));
}
