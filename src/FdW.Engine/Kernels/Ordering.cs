namespace FdW.Kernels;

/// <summary>Puts spectra, and the vectors that go with them, in order.</summary>
internal static class Ordering
{
    /// <summary>Sorts the values, largest first, and returns where each came from.</summary>
    public static Span<int> Descending(Scratch scratch, Span<double> values)
    {
        var order = scratch.Matrix<int>(values.Length, 1).Span;
        for (var i = 0; i < order.Length; i++) order[i] = i;
        values.Sort(order);
        values.Reverse();
        order.Reverse();
        return order;
    }

    /// <summary>Writes some entries of a vector, times a factor.</summary>
    public static void Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> places, double factor, Span<double> target)
    {
        target = target[..places.Length];
        for (var i = 0; i < places.Length; i++) target[i] = factor * source[places[i]];
    }

    public static Mat Gather(Scratch scratch, Mat source, ReadOnlySpan<int> columns)
    {
        var target = scratch.Matrix(source.Rows, columns.Length);
        for (var j = 0; j < columns.Length; j++) source.Column(columns[j]).CopyTo(target.Column(j));
        return target;
    }

    /// <summary>The same for all the columns, in place. It spoils the list of them.</summary>
    public static void GatherInPlace(Mat a, Span<int> columns)
    {
        using var scratch = Scratch.Open();
        var spare = scratch.Vector(a.Rows);
        for (var first = 0; first < columns.Length; first++)
        {
            if (columns[first] == first) continue;
            a.Column(first).CopyTo(spare);
            for (int j = first, from; (from = columns[j]) != j; j = from)
            {
                (from == first ? spare : a.Column(from)).CopyTo(a.Column(j));
                columns[j] = j;
            }
        }
    }

    /// <summary>Copies some rows, in scratch space.</summary>
    public static Mat GatherRows(Scratch scratch, Mat source, ReadOnlySpan<int> rows)
    {
        var target = scratch.Matrix(rows.Length, source.Columns);
        for (var j = 0; j < source.Columns; j++)
            for (var i = 0; i < rows.Length; i++) target[i, j] = source[rows[i], j];
        return target;
    }
}
