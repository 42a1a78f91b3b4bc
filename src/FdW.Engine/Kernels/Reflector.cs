namespace FdW.Kernels;

/// <summary>Householder reflections I − tau u uᵀ.</summary>
internal static class Reflector
{
    /// <summary>
    /// Replaces x, whose scale must be near 1 or below, with the u that reflects it onto one axis.
    /// Returns tau and the value left on that axis.
    /// </summary>
    public static (double Tau, double Image) Make(Span<double> x, int axis)
    {
        var squared = Vectors.Dot<double>(x, x);
        var lead = x[axis];
        if (squared < 1e-280) return (0, lead);
        var image = -Math.CopySign(Math.Sqrt(squared), lead);
        x[axis] = lead - image;
        return (1 / (squared - lead * image), image);
    }
}
