using MathNet.Numerics.LinearAlgebra;

namespace FdW;

public sealed partial class Covariance
{
    /// <summary>The sample covariance, centred and divided by n − 1, of the rows of an n × M matrix.</summary>
    public static Covariance FromCurves(Matrix<double> curves)
    {
        ArgumentNullException.ThrowIfNull(curves);
        return new GroupedCurves(curves, new int[curves.RowCount]).Covariances()[0];
    }
}
