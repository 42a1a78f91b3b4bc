namespace FdW.Kernels;

/// <summary>Matrices in work space that take a kernel to fill.</summary>
internal static class ScratchMatrices
{
    public static Mat Identity(this Scratch scratch, int size)
    {
        var block = scratch.Zeros(size, size);
        block.AddToDiagonal(1);
        return block;
    }

    public static Mat Transpose(this Scratch scratch, Mat source)
    {
        var block = scratch.Matrix(source.Columns, source.Rows);
        Transposition.Copy(source, block);
        return block;
    }
}
