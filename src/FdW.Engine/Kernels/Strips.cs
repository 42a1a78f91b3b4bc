using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FdW.Kernels;

/// <summary>
/// A matrix that is multiplied from the right by long runs of reflections and plane rotations. Rows do not interact,
/// so it is stored in strips of a few rows, each of which stays in the fastest cache for a whole run.
/// </summary>
internal unsafe ref struct Strips
{
    const int Height = 16, MostRotations = 1 << 18;

    // One strip in each column: the matrix's columns one after another, each Height long.
    readonly Mat strips;
    readonly int size;

    // The rotations that wait to be applied, as (cosine, sine), and their runs, as (first column, length).
    readonly Span<double> turns;
    readonly Span<int> runs;
    int turnCount, runCount;

    /// <summary>Copies the columns of a matrix in the given order.</summary>
    public Strips(Scratch scratch, Mat source, ReadOnlySpan<int> order)
    {
        size = source.Columns;
        strips = scratch.Matrix(Height * size, (source.Rows + Height - 1) / Height);
        turns = scratch.Vector(2 * ((int)Math.Min(2L * size * size, MostRotations) + size));
        runs = scratch.Matrix<int>(2, 4 * size + 1).Span;
        if (strips.IsEmpty) return;
        if (source.Rows % Height != 0) strips.Column(strips.Columns - 1).Clear();
        for (var j = 0; j < size; j++)
        {
            var column = source.Column(order[j]);
            for (int strip = 0, row = 0; row < column.Length; strip++, row += Height)
                Copy(column[row..], strips.Column(strip).Slice(j * Height, Height));
        }
    }

    public readonly void Reflect(ReflectionTriples triples) =>
        ForEachStrip((long)size * size / 2, strip => triples.Reflect(strip, Height, Height));

    /// <summary>Reverses the order of the columns.</summary>
    public readonly void Reverse()
    {
        for (var strip = 0; strip < strips.Columns; strip++)
        {
            var columns = MemoryMarshal.Cast<double, Column>(strips.Column(strip));
            columns.Reverse();
        }
    }

    /// <summary>
    /// Room for the cosine and sine of a rotation of each column from first to last − 1 with the next.
    /// </summary>
    public Span<double> Rotations(int first, int last)
    {
        var count = 2 * (last - first);
        if (turnCount + count > turns.Length || runCount + 2 > runs.Length) Flush();
        (runs[runCount], runs[runCount + 1]) = (first, last - first);
        runCount += 2;
        turnCount += count;
        return turns[(turnCount - count)..turnCount];
    }

    /// <summary>Writes the columns in the given order.</summary>
    public void CopyTo(Mat target, ReadOnlySpan<int> order)
    {
        Flush();
        for (var j = 0; j < size; j++)
        {
            var column = target.Column(j);
            for (int strip = 0, row = 0; row < column.Length; strip++, row += Height)
                Copy(strips.Column(strip).Slice(order[j] * Height, Height), column[row..]);
        }
    }

    // As much as both spans hold, of which one is a strip's column. A whole one needs no call.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static void Copy(ReadOnlySpan<double> from, Span<double> to)
    {
        var count = Math.Min(from.Length, to.Length);
        if (count < Height) from[..count].CopyTo(to);
        else MemoryMarshal.Cast<double, Column>(to)[0] = MemoryMarshal.Cast<double, Column>(from)[0];
    }

    void Flush()
    {
        fixed (double* pairs = turns)
        fixed (int* bounds = runs)
        {
            var all = new Turns(pairs, bounds, runCount);
            ForEachStrip(turnCount / 2, strip =>
            {
                var kernel = all with { Strip = strip };
                Simd.Run<Turns, double>(ref kernel, Height);
            });
        }
        (turnCount, runCount) = (0, 0);
    }

    readonly void ForEachStrip(long steps, StripAction action)
    {
        var all = strips;
        Checkpoint.Share(all.Columns, steps * all.Columns > 1 << 16, strip =>
        {
            if (steps > 1 << 14) Checkpoint.Pass();
            fixed (double* origin = all.Column(strip)) action(origin);
        });
    }

    delegate void StripAction(double* strip);

    // It works on four registers of rows, or on two where those are the whole height.
    readonly struct Turns(double* pairs, int* bounds, int boundCount) : IKernel<double>
    {
        public double* Strip { get; init; }

        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            nint n = TV.Count;
            for (var top = Strip; top < Strip + Height; top += 4 * n)
            {
                var pair = pairs;
                for (var run = 0; run < boundCount; run += 2)
                {
                    var at = top + (nint)bounds[run] * Height;
                    TV x0 = TV.Load(at), x1 = TV.Load(at + n), x2 = default, x3 = default;
                    if (4 * TV.Count <= Height) (x2, x3) = (TV.Load(at + 2 * n), TV.Load(at + 3 * n));
                    for (var end = pair + 2 * bounds[run + 1]; pair < end; pair += 2, at += Height)
                    {
                        TV c = TV.All(pair[0]), s = TV.All(pair[1]), minus = default(TV) - s;
                        x0 = Turn(at, x0, c, s, minus);
                        x1 = Turn(at + n, x1, c, s, minus);
                        if (4 * TV.Count > Height) continue;
                        x2 = Turn(at + 2 * n, x2, c, s, minus);
                        x3 = Turn(at + 3 * n, x3, c, s, minus);
                    }
                    TV.Store(at, x0);
                    TV.Store(at + n, x1);
                    if (4 * TV.Count > Height) continue;
                    TV.Store(at + 2 * n, x2);
                    TV.Store(at + 3 * n, x3);
                }
            }
        }

        // Stores c x − s y, and keeps s x + c y for the next rotation.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static TV Turn<TV>(double* at, TV x, TV c, TV s, TV minus) where TV : struct, ILanes<TV, double>
        {
            var y = TV.Load(at + Height);
            TV.Store(at, TV.MulAdd(c, x, minus * y));
            return TV.MulAdd(s, x, c * y);
        }
    }

    [InlineArray(Height)]
    struct Column
    {
        double entry;
    }
}
