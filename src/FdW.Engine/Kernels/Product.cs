using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FdW.Kernels;

/// <summary>Which operands of a product are transposed, and whether the result's upper triangle is needed.</summary>
[Flags]
internal enum Form
{
    Plain = 0,
    TransposeLeft = 1,
    TransposeRight = 2,

    /// <summary>Entries above the diagonal may be left with any value.</summary>
    Lower = 4,

    /// <summary>The left operand, before any transposition, is square with zeros above its diagonal.</summary>
    TriangularLeft = 8,

    /// <summary>So is the right operand, which is not transposed.</summary>
    TriangularRight = 16,
}

/// <summary>Matrix products.</summary>
internal static unsafe class Product
{
    /// <summary>Up to this size, computing both triangles of a aᵀ costs less than mirroring one.</summary>
    public const int TooSmallToHalve = 40;

    // The multiplications from which idle threads help with a product.
    const int LeastShared = 1 << 21;

    const int LeastTriangular = 32, DepthBlock = 256, ColumnBlock = DepthBlock + 2;

    // Reading across columns that are so many bytes apart costs up to a fifth more. With enough rows to repay it, each
    // block of a transposed right operand is therefore turned first.
    const int FarApart = 1500, RowsToRepay = 96;

    /// <summary>
    /// c = alpha a b + beta c. With beta = 0, c is not read. Only <see cref="MultiplyInPlace"/> may let it overlap.
    /// </summary>
    public static void Multiply<T>(Block<T> a, Block<T> b, Block<T> c, Form form, T alpha, T beta)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (rows, depth) = (form & Form.TransposeLeft) != 0 ? (a.Columns, a.Rows) : (a.Rows, a.Columns);
        var (inner, columns) = (form & Form.TransposeRight) != 0 ? (b.Columns, b.Rows) : (b.Rows, b.Columns);
        if (rows != c.Rows || columns != c.Columns || depth != inner)
            throw new InvalidOperationException("The shapes of a product differ.");
        if (c.IsEmpty) return;
        fixed (T* pa = &a.Origin, pb = &b.Origin, pc = &c.Origin)
        {
            var kernel =
                new Panels<T>(pa, a.Stride, pb, b.Stride, pc, c.Stride, rows, columns, depth, form, alpha, beta);
            var isWorthSharing = (long)rows * columns * depth >= LeastShared && rows >= 64;
            var isOneBlock = depth <= DepthBlock && columns <= ColumnBlock;
            if (isWorthSharing && Checkpoint.Supervisor is { } supervisor &&
                (isOneBlock ? supervisor.SpareThreads : supervisor.IdleThreads) is > 0 and var helpers)
                Share(supervisor, kernel, rows, helpers + 1, isOneBlock);
            else Simd.Run<Panels<T>, T>(ref kernel, rows);
        }
    }

    public static void Multiply(Mat a, Mat b, Mat c, Form form = Form.Plain, double alpha = 1, double beta = 0) =>
        Multiply<double>(a, b, c, form, alpha, beta);

    /// <summary>Replaces a with a b, or with a bᵀ, for a square b.</summary>
    public static void MultiplyInPlace(Mat a, Mat b, Form right = Form.Plain)
    {
        // Within one block, each panel of a is packed before its rows are written.
        using var scratch = Scratch.Open();
        var isOneBlock = b.Columns is > 1 and <= DepthBlock;
        Multiply(isOneBlock ? a : scratch.Copy(a), b, a, AsLeft(a) | right);
    }

    /// <summary>The product, in scratch space.</summary>
    public static Mat Multiply(this Scratch scratch, Mat a, Mat b, Form form = Form.Plain, double alpha = 1)
    {
        var c = scratch.Matrix((form & Form.TransposeLeft) != 0 ? a.Columns : a.Rows,
            (form & Form.TransposeRight) != 0 ? b.Rows : b.Columns);
        Multiply(a, b, c, form, alpha);
        return c;
    }

    /// <summary>alpha aᵀ b, in scratch space, at less cost where the operands are Cholesky factors.</summary>
    public static Mat Cross(this Scratch scratch, Mat a, Mat b, double alpha) => scratch.Multiply(
        a, b, Form.TransposeLeft | AsLeft(a) | (AsLeft(b) == Form.Plain ? Form.Plain : Form.TriangularRight), alpha);

    /// <summary>The form that spares a product the zeros of its left operand, if it has any worth sparing.</summary>
    public static Form AsLeft(Mat a) =>
        a.Rows >= LeastTriangular && IsLowerTriangular(a) ? Form.TriangularLeft : Form.Plain;

    /// <summary>
    /// A product that is known to be symmetric, at about half the cost and symmetric to the last bit.
    /// </summary>
    public static void Symmetric(Mat a, Mat b, Mat c, Form form = Form.Plain, double alpha = 1, double beta = 0)
    {
        Multiply(a, b, c, form | Form.Lower, alpha, beta);
        Transposition.Mirror(c);
    }

    /// <summary>c = alpha a aᵀ + beta c.</summary>
    public static void Outer(Mat a, Mat c, double alpha = 1, double beta = 0)
    {
        if (Math.Max(a.Rows, a.Columns) <= TooSmallToHalve) Multiply(a, a, c, Form.TransposeRight, alpha, beta);
        else Symmetric(a, a, c, Form.TransposeRight | AsLeft(a), alpha, beta);
    }

    public static Mat Outer(this Scratch scratch, Mat a, double alpha = 1)
    {
        var c = scratch.Matrix(a.Rows, a.Rows);
        Outer(a, c, alpha);
        return c;
    }

    /// <summary>The lower triangle of a aᵀ, in scratch space.</summary>
    public static Mat LowerOuter(this Scratch scratch, Mat a) =>
        scratch.Multiply(a, a, Form.TransposeRight | Form.Lower);

    /// <summary>alpha aᵀ a, in scratch space.</summary>
    public static Mat Inner(this Scratch scratch, Mat a, double alpha = 1)
    {
        var c = scratch.Matrix(a.Columns, a.Columns);
        Symmetric(a, a, c, Form.TransposeLeft | AsLeft(a), alpha);
        return c;
    }

    public static bool IsLowerTriangular(Mat a)
    {
        for (var j = 0; j < a.Columns && a.Rows == a.Columns; j++)
            if (MemoryMarshal.Cast<double, long>(a.Column(j)[..j]).ContainsAnyExcept(0)) return false;
        return a.Rows == a.Columns;
    }

    // Each entry is still summed by one thread in the same order, so sharing changes no bit. The panels of one block go
    // to whichever thread asks next, even one that joins late. Otherwise a thread must keep its panels in every block.
    static void Share<T>(ISupervisor supervisor, Panels<T> kernel, int rows, int threads, bool isOneBlock)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var parts = Math.Min(rows / 32, threads);
        var lastClaimed = isOneBlock ? new StrongBox<int>(-1) : null;
        supervisor.Share(parts, part =>
        {
            var own = kernel with { Part = part, OtherParts = parts - 1, LastClaimed = lastClaimed };
            Simd.Run<Panels<T>, T>(ref own, rows);
        });
    }

    // A panel is a few registers' worth of rows. The last register of the last panel steps back to end on the last
    // row, so no size needs masks or padding; the shorter panels come first, so it only overlaps its own panel.
    readonly struct Panels<T>(T* a, nint aStride, T* b, nint bStride, T* c, nint cStride, int rows, int columns,
        int depth, Form form, T alpha, T beta)
        : IKernel<T> where T : unmanaged, IFloatingPointIeee754<T>
    {
        public int Part { get; init; }
        public int OtherParts { get; init; }
        public StrongBox<int>? LastClaimed { get; init; }

        // It is never a large power of two, at which the columns would share their places in the cache.
        int TurnedStride => (Math.Min(depth, DepthBlock) + 15 & -16) + 8;

        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, T>
        {
            if (columns == 1 && (form & (Form.TransposeLeft | Form.Lower)) == 0 &&
                rows >= 4 * TV.Count && (long)rows * depth < LeastShared)
            {
                OneColumn<TV>();
                return;
            }
            var isSmall = columns <= 24 || (long)aStride * depth * sizeof(T) <= 24 << 10;
            if (isSmall && (form & Form.TransposeLeft) == 0 && a != c)
            {
                Sweep<TV>(null, null);
                return;
            }
            using var scratch = Scratch.Open();
            var turns = (form & Form.TransposeRight) != 0 && bStride * sizeof(T) >= FarApart && rows >= RowsToRepay;
            var right = scratch.Matrix<T>(TurnedStride, turns ? Math.Min(columns, ColumnBlock) : 0);
            fixed (T* packed = &scratch.Matrix<T>(TV.TileHeight * TV.Count, DepthBlock).Origin, turned = &right.Origin)
                Sweep<TV>(packed, turns ? turned : null);
        }

        // A tile of one column has too few sums to hide their latency, so this adds four columns of a at a time.
        [MethodImpl(Simd.OwnLoop)]
        void OneColumn<TV>() where TV : struct, ILanes<TV, T>
        {
            nint last = rows - TV.Count, step = (form & Form.TransposeRight) != 0 ? bStride : 1, stride = aStride;
            var y = c;
            for (nint i = 0; i < rows; i++) y[i] = beta == T.Zero ? T.Zero : beta * y[i];
            for (nint k = 0; k < depth; k += 4)
            {
                // Columns beyond the last repeat the first, with a factor of zero.
                T* a0 = a + k * stride, a1 = a0, a2 = a0, a3 = a0;
                TV x0 = TV.All(alpha * b[k * step]), x1 = default, x2 = default, x3 = default;
                if (k + 1 < depth) x1 = Next<TV>(ref a1, k, 1, step);
                if (k + 2 < depth) x2 = Next<TV>(ref a2, k, 2, step);
                if (k + 3 < depth) x3 = Next<TV>(ref a3, k, 3, step);
                var end = TV.Load(y + last);
                for (nint i = 0; i < last; i += TV.Count)
                    TV.Store(y + i, TV.MulAdd(TV.Load(a0 + i), x0, TV.MulAdd(TV.Load(a1 + i), x1,
                        TV.MulAdd(TV.Load(a2 + i), x2, TV.MulAdd(TV.Load(a3 + i), x3, TV.Load(y + i))))));
                TV.Store(y + last, TV.MulAdd(TV.Load(a0 + last), x0, TV.MulAdd(TV.Load(a1 + last), x1,
                    TV.MulAdd(TV.Load(a2 + last), x2, TV.MulAdd(TV.Load(a3 + last), x3, end)))));
            }
        }

        TV Next<TV>(ref T* column, nint k, nint offset, nint step) where TV : struct, ILanes<TV, T>
        {
            column += offset * aStride;
            return TV.All(alpha * b[(k + offset) * step]);
        }

        void Sweep<TV>(T* packed, T* turned) where TV : struct, ILanes<TV, T>
        {
            var registers = (rows + TV.Count - 1) / TV.Count;
            var isLong = (long)rows * columns * depth > 1 << 21;
            var (bStep, bColumn) = (form & Form.TransposeRight) != 0 ? (bStride, 1) : ((nint)1, bStride);
            if (turned != null) (bStep, bColumn) = (1, TurnedStride);
            var tile = new Tile<TV, T> { BStep = bStep, BColumn = bColumn, CColumn = cStride, Alpha = alpha };
            for (var k = 0; k == 0 || k < depth; k += DepthBlock)
            {
                tile.Beta = k == 0 ? beta : T.One;
                for (var column = 0; column < columns; column += ColumnBlock)
                {
                    if (isLong) Checkpoint.Pass();
                    var block = turned == null ? b + k * bStep + column * bColumn : turned;
                    var own = NextOwn(Part - OtherParts - 1);
                    if (turned != null && own * TV.TileHeight < registers)
                        Transposition.Copy(b + column + k * bStride, bStride, turned, bColumn,
                            Math.Min(ColumnBlock, columns - column), Math.Min(DepthBlock, depth - k));
                    for (int done = 0, panel = 0, height; done < registers; done += height, panel++)
                    {
                        var left = registers - done;
                        height = left > 2 * TV.TileHeight ? TV.TileHeight : left > TV.TileHeight ? left / 2 : left;
                        var row = done * TV.Count;
                        var count = Math.Min(height * TV.Count, rows - row);
                        var width = Math.Min(ColumnBlock,
                            ((form & Form.Lower) != 0 ? Math.Min(columns, row + count) : columns) - column);
                        if (own < panel) own = NextOwn(own);
                        if (width <= 0 || panel != own) continue;
                        var (first, end) = Steps(k, row, count);
                        (tile.Last, tile.Depth) = (count - TV.Count, end - first);
                        tile.A = packed == null ? a + row + first * aStride : packed;
                        tile.AStep = packed == null ? aStride : height * TV.Count;
                        if (packed != null) Pack<TV>(row, count, first, tile.Depth, packed, tile.AStep);
                        var zeros = (form & Form.TriangularRight) != 0 ? column - first : int.MinValue;
                        T* right = block + (first - k) * bStep, corner = c + row + column * cStride;
                        if ((form & Form.Lower) == 0) tile.Run(height, right, corner, width, zeros);
                        else tile.RunLower(height, right, corner, width, zeros, diagonal: row - column);
                    }
                }
            }
        }

        int NextOwn(int panel) =>
            LastClaimed is { } last ? Interlocked.Increment(ref last.Value) : panel + OtherParts + 1;

        // The part of a block of the depth in which some rows of a are not zero.
        (int First, int End) Steps(int k, int row, int count)
        {
            var end = Math.Min(k + DepthBlock, depth);
            if ((form & Form.TriangularLeft) == 0) return (k, end);
            return (form & Form.TransposeLeft) != 0
                ? (Math.Clamp(row, k, end), end)
                : (k, Math.Clamp(row + count, k, end));
        }

        void Pack<TV>(int row, int count, int k, int steps, T* packed, nint stride) where TV : struct, ILanes<TV, T>
        {
            if ((form & Form.TransposeLeft) != 0)
            {
                Transposition.Copy(a + k + row * aStride, aStride, packed, stride, steps, count);
                return;
            }
            nint last = count - TV.Count, step = aStride;
            for (var from = a + row + k * step; steps > 0; steps--, from += step, packed += stride)
            {
                for (nint i = 0; i < last; i += TV.Count) TV.Store(packed + i, TV.Load(from + i));
                TV.Store(packed + last, TV.Load(from + last));
            }
        }
    }
}
