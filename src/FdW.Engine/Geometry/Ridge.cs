namespace FdW;

/// <summary>Regularisation by a multiple of the identity.</summary>
internal static class Ridge
{
    const double LargestLambda = 1e8;

    /// <summary>lambda times the mean variance at a grid point.</summary>
    public static double Of(double lambda, double meanTrace, int dimension)
    {
        if (!(lambda is >= 0 and <= LargestLambda))
            throw new ArgumentException($"`lambda` must be between 0 and {LargestLambda:G1}, but is {lambda}.");
        return lambda * meanTrace / dimension;
    }
}
