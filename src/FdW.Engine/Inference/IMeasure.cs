namespace FdW;

/// <summary>One statistic of a measure, as <see cref="ScaleResult"/> describes it.</summary>
internal readonly record struct Scale(ScaleKind Kind, double Lambda = 0, double Directions = double.NaN);

/// <summary>How far groups' covariances are from a common centre, on one scale or on several.</summary>
internal interface IMeasure
{
    Scale[] Scales { get; }

    /// <summary>The rough cost of one group's terms.</summary>
    double Flops { get; }

    /// <summary>Writes each group's term, in a column for each scale. A statistic is the sum of a column.</summary>
    /// <param name="factors">A factor of each group's covariance.</param>
    /// <param name="sizes">The number of curves in each.</param>
    /// <param name="terms">K × the number of scales.</param>
    /// <param name="centre">Receives the centre, unless it is empty.</param>
    /// <returns>Whether the centre converged, and the ridge that the groups and the centre had in common.</returns>
    (bool Converged, double Ridge) Write(Mat[] factors, int[] sizes, Mat terms, Mat centre);

    /// <summary>The same for groups of the curves in a pool.</summary>
    void WriteReplicate(CurvePool pool, int[][] members, int[] sizes, Mat terms)
    {
        using var scratch = Scratch.Open();
        Write(pool.Factors(scratch, members), sizes, terms, default);
    }
}
