namespace FdW.Kernels;

/// <summary>Householder reflections I − tau u uᵀ.</summary>
internal static class Reflector
{
    /// <summary>
    /// Replaces x, whose scale must be near 1 or below, with the u that reflects it onto one axis.
    /// Returns tau and the value left on that axis.
    /// </summary>
    public static (double Tau, double Image) Make(Span<double> x, int axis) =>
        Make(ref x[axis], Vectors.Dot<double>(x, x));

    /// <summary>The same, given the entry on that axis, which alone changes, and the squared length of x.</summary>
    public static (double Tau, double Image) Make(ref double entry, double squared)
    {
        var lead = entry;
        if (squared < 1e-280) return (0, lead);
        var image = -Math.CopySign(Math.Sqrt(squared), lead);
        entry = lead - image;
        return (1 / (squared - lead * image), image);
    }
}
