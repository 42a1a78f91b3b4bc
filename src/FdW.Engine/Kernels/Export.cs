using MathNet.Numerics.LinearAlgebra;

namespace FdW.Kernels;

/// <summary>Hands results to the caller as MathNet matrices.</summary>
internal static class Export
{
    public static Matrix<double> Matrix(int rows, int columns, Action<Mat> write)
    {
        MemoryBudget.RequireMatrix(rows, columns);
        var values = new double[rows * columns];
        write(new Mat(values, rows, columns));
        return Matrix<double>.Build.Dense(rows, columns, values);
    }

    public static Matrix<double> ToMatrix(this Mat block) => Matrix(block.Rows, block.Columns, block.CopyTo);
}
