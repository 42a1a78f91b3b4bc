namespace FdW.Kernels;

/// <summary>
/// A symmetric matrix as one vector of about half its entries: bands of whole columns, each from its diagonal block
/// down. Entry-wise work on it touches half the memory, and still runs in whole registers.
/// </summary>
internal readonly struct PackedLayout
{
    readonly int size, band;

    public PackedLayout(int size)
    {
        (this.size, band) = (size, size <= 32 ? 32 : 16);
        for (var first = 0; first < size; first += band) Length += (size - first) * Math.Min(band, size - first);
    }

    public int Length { get; }

    /// <summary>Whether the vector is simply the whole matrix.</summary>
    public bool IsWhole => size <= band;

    /// <summary>Packs the lower triangle of a matrix into one column.</summary>
    public void Pack<T>(Block<T> matrix, Block<T> packed) where T : unmanaged
    {
        for (int first = 0, at = 0; first < size; first += band)
        {
            var part = Band(packed, first, ref at);
            matrix.Part(first, first, part.Rows, part.Columns).CopyTo(part);
            Transposition.Mirror(part);
        }
    }

    public void Unpack<T>(Block<T> packed, Block<T> matrix) where T : unmanaged
    {
        for (int first = 0, at = 0; first < size; first += band)
        {
            var part = Band(packed, first, ref at);
            var (width, below) = (part.Columns, part.Rows - part.Columns);
            part.CopyTo(matrix.Part(first, first, part.Rows, width));
            Transposition.Copy(part.Part(width, 0, below, width), matrix.Part(first, first + width, width, below));
        }
    }

    Block<T> Band<T>(Block<T> packed, int first, ref int at) where T : unmanaged
    {
        int rows = size - first, columns = Math.Min(band, rows);
        var part = packed.Part(at, 0, rows * columns, 1).Slice(0, rows, columns);
        at += rows * columns;
        return part;
    }
}
