using System.Numerics;
using System.Runtime.CompilerServices;

namespace FdW.Kernels;

/// <summary>
/// The inner loop of a product: up to four registers of rows by six columns, summed in registers. The 24 sums, four
/// registers of a and one number of b take 29 of the 32 registers of AVX-512 and NEON.
/// </summary>
internal unsafe struct Tile<TV, T> where TV : struct, ILanes<TV, T> where T : unmanaged, IFloatingPointIeee754<T>
{
    public T* A;
    public nint AStep, BStep, BColumn, CColumn;

    /// <summary>The row at which the panel's last register starts.</summary>
    public nint Last;

    public int Depth;
    public T Alpha, Beta;

    // Sizes as types, so that each shape compiles to its own loop with no branch inside.
    interface ISize { static abstract int Value { get; } }
    struct One : ISize { public static int Value => 1; }
    struct Two : ISize { public static int Value => 2; }
    struct Three : ISize { public static int Value => 3; }
    struct Four : ISize { public static int Value => 4; }
    struct Five : ISize { public static int Value => 5; }
    struct Six : ISize { public static int Value => 6; }

    /// <summary>The first column of b starts with so many zeros, and each next one with one more.</summary>
    public readonly void Run(int height, T* b, T* c, int columns, int zeros)
    {
        if (height == 1) Across<One>(b, c, columns, zeros);
        else if (height == 2 || TV.TileHeight == 2) Across<Two>(b, c, columns, zeros);
        else if (height == 3) Across<Three>(b, c, columns, zeros);
        else Across<Four>(b, c, columns, zeros);
    }

    /// <summary>
    /// The same for a lower triangle, whose diagonal meets the panel's first row in column <paramref name="diagonal"/>.
    /// From there on it descends a stair of whole tiles, which leave out the registers above the diagonal.
    /// </summary>
    public readonly void RunLower(int height, T* b, T* c, int columns, int zeros, int diagonal)
    {
        var rest = this;
        for (var done = 0; done < columns; height--, c += TV.Count, rest.A += TV.Count, rest.Last -= TV.Count)
        {
            diagonal += TV.Count;
            var end = height == 1 ? columns : Math.Clamp((diagonal + 5) / 6 * 6, done, columns);
            rest.Run(height, b + done * BColumn, c + done * CColumn, end - done, zeros + done);
            done = end;
        }
    }

    readonly void Across<TH>(T* b, T* c, int columns, int zeros) where TH : struct, ISize
    {
        // A narrow tile has too few sums to hide their latency, so the last two share their columns evenly.
        for (int width; columns > 0; columns -= width, zeros += width, b += width * BColumn, c += width * CColumn)
        {
            width = columns >= 10 ? 6 : columns > 6 ? (columns + 1) / 2 : columns;
            var skipped = Math.Min(Math.Max(zeros, 0), Depth);
            if (width == 6) Sum<TH, Six>(b, c, skipped);
            else if (width == 5) Sum<TH, Five>(b, c, skipped);
            else if (width == 4) Sum<TH, Four>(b, c, skipped);
            else if (width == 3) Sum<TH, Three>(b, c, skipped);
            else if (width == 2) Sum<TH, Two>(b, c, skipped);
            else Sum<TH, One>(b, c, skipped);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    readonly void Sum<TH, TW>(T* b, T* c, nint skipped) where TH : struct, ISize where TW : struct, ISize
    {
        TV p0 = default, q0 = default, r0 = default, z0 = default;
        TV p1 = default, q1 = default, r1 = default, z1 = default;
        TV p2 = default, q2 = default, r2 = default, z2 = default;
        TV p3 = default, q3 = default, r3 = default, z3 = default;
        TV p4 = default, q4 = default, r4 = default, z4 = default;
        TV p5 = default, q5 = default, r5 = default, z5 = default;
        var a = A + skipped * AStep;
        b += skipped * BStep;
        nint last = Last, aStep = AStep, bStep = BStep, b1 = BColumn;
        nint b2 = 2 * b1, b3 = 3 * b1, b4 = 4 * b1, b5 = 5 * b1;
        for (var end = A + Depth * aStep; a != end; a += aStep, b += bStep)
        {
            TV p = default, q = default, r = default, z = TV.Load(a + last);
            if (TH.Value > 1) p = TV.Load(a);
            if (TH.Value > 2) q = TV.Load(a + TV.Count);
            if (TH.Value > 3) r = TV.Load(a + 2 * TV.Count);
            if (TW.Value > 0)
            {
                var x = TV.Scalar(b[0]);
                TV.AddProduct(ref z0, z, x);
                if (TH.Value > 1) TV.AddProduct(ref p0, p, x);
                if (TH.Value > 2) TV.AddProduct(ref q0, q, x);
                if (TH.Value > 3) TV.AddProduct(ref r0, r, x);
            }
            if (TW.Value > 1)
            {
                var x = TV.Scalar(b[b1]);
                TV.AddProduct(ref z1, z, x);
                if (TH.Value > 1) TV.AddProduct(ref p1, p, x);
                if (TH.Value > 2) TV.AddProduct(ref q1, q, x);
                if (TH.Value > 3) TV.AddProduct(ref r1, r, x);
            }
            if (TW.Value > 2)
            {
                var x = TV.Scalar(b[b2]);
                TV.AddProduct(ref z2, z, x);
                if (TH.Value > 1) TV.AddProduct(ref p2, p, x);
                if (TH.Value > 2) TV.AddProduct(ref q2, q, x);
                if (TH.Value > 3) TV.AddProduct(ref r2, r, x);
            }
            if (TW.Value > 3)
            {
                var x = TV.Scalar(b[b3]);
                TV.AddProduct(ref z3, z, x);
                if (TH.Value > 1) TV.AddProduct(ref p3, p, x);
                if (TH.Value > 2) TV.AddProduct(ref q3, q, x);
                if (TH.Value > 3) TV.AddProduct(ref r3, r, x);
            }
            if (TW.Value > 4)
            {
                var x = TV.Scalar(b[b4]);
                TV.AddProduct(ref z4, z, x);
                if (TH.Value > 1) TV.AddProduct(ref p4, p, x);
                if (TH.Value > 2) TV.AddProduct(ref q4, q, x);
                if (TH.Value > 3) TV.AddProduct(ref r4, r, x);
            }
            if (TW.Value > 5)
            {
                var x = TV.Scalar(b[b5]);
                TV.AddProduct(ref z5, z, x);
                if (TH.Value > 1) TV.AddProduct(ref p5, p, x);
                if (TH.Value > 2) TV.AddProduct(ref q5, q, x);
                if (TH.Value > 3) TV.AddProduct(ref r5, r, x);
            }
        }
        var (alpha, c1) = (TV.All(Alpha), CColumn);
        if (Beta == T.Zero)
        {
            Write<TH>(c, last, alpha, p0, q0, r0, z0);
            if (TW.Value > 1) Write<TH>(c + c1, last, alpha, p1, q1, r1, z1);
            if (TW.Value > 2) Write<TH>(c + 2 * c1, last, alpha, p2, q2, r2, z2);
            if (TW.Value > 3) Write<TH>(c + 3 * c1, last, alpha, p3, q3, r3, z3);
            if (TW.Value > 4) Write<TH>(c + 4 * c1, last, alpha, p4, q4, r4, z4);
            if (TW.Value > 5) Write<TH>(c + 5 * c1, last, alpha, p5, q5, r5, z5);
            return;
        }
        var beta = TV.All(Beta);
        Add<TH>(c, last, alpha, beta, p0, q0, r0, z0);
        if (TW.Value > 1) Add<TH>(c + c1, last, alpha, beta, p1, q1, r1, z1);
        if (TW.Value > 2) Add<TH>(c + 2 * c1, last, alpha, beta, p2, q2, r2, z2);
        if (TW.Value > 3) Add<TH>(c + 3 * c1, last, alpha, beta, p3, q3, r3, z3);
        if (TW.Value > 4) Add<TH>(c + 4 * c1, last, alpha, beta, p4, q4, r4, z4);
        if (TW.Value > 5) Add<TH>(c + 5 * c1, last, alpha, beta, p5, q5, r5, z5);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void Write<TH>(T* c, nint last, TV alpha, TV p, TV q, TV r, TV z) where TH : struct, ISize
    {
        if (TH.Value > 1) TV.Store(c, p * alpha);
        if (TH.Value > 2) TV.Store(c + TV.Count, q * alpha);
        if (TH.Value > 3) TV.Store(c + 2 * TV.Count, r * alpha);
        TV.Store(c + last, z * alpha);
    }

    // The last register may overlap the one before it, so it is read first and written last.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void Add<TH>(T* c, nint last, TV alpha, TV beta, TV p, TV q, TV r, TV z) where TH : struct, ISize
    {
        z = TV.MulAdd(beta, TV.Load(c + last), z * alpha);
        if (TH.Value > 1) TV.Store(c, TV.MulAdd(beta, TV.Load(c), p * alpha));
        if (TH.Value > 2) TV.Store(c + TV.Count, TV.MulAdd(beta, TV.Load(c + TV.Count), q * alpha));
        if (TH.Value > 3) TV.Store(c + 2 * TV.Count, TV.MulAdd(beta, TV.Load(c + 2 * TV.Count), r * alpha));
        TV.Store(c + last, z);
    }
}
