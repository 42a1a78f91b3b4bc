using BenchmarkDotNet.Attributes;
using FdW.Kernels;
using FdW.Runtime;
using Mat = FdW.Runtime.Block<double>;

namespace FdW.Benchmarks;

/// <summary>The kernels on one core, at the sizes of the phoneme study.</summary>
public class KernelBenchmarks
{
    Mat a, b, c, gram;

    public static IEnumerable<int> Widths => Enumerable.Range(0, 3).Select(i => 128 << i).Where(width => width <= Simd.Widest).TakeLast(2);

    [Params(39, 256)]
    public int Size { get; set; }

    [ParamsSource(nameof(Widths))]
    public int Width { get; set; }

    /// <summary>The textbook operation count of a benchmark, or null for one that iterates.</summary>
    public static double? Flops(string benchmark, int size) => Math.Pow(size, 3) * benchmark switch
    {
        nameof(Multiply) => 2,
        nameof(Outer) => 1,
        nameof(Factor) => 1 / 3.0,
        nameof(SumOfSingularValues) => 1 + 4 / 3.0,
        _ => null,
    };

    [GlobalSetup]
    public void Prepare()
    {
        Simd.Limit = Width;
        var random = new Random(1);
        (a, b, c, gram) = (Mat.Zeros(Size, Size), Mat.Zeros(Size, Size), Mat.Zeros(Size, Size), Mat.Zeros(Size, Size));
        foreach (ref var entry in a.Span) entry = (random.NextDouble() - 0.5) / Size;
        a.CopyTo(b);
        Product.Outer(a, gram);
    }

    [Benchmark]
    public double Peak() => PeakLoop.Run(Width);

    [Benchmark]
    public void Multiply() => Product.Multiply(a, b, c);

    [Benchmark]
    public void Outer() => Product.Outer(a, c);

    [Benchmark]
    public bool Factor()
    {
        gram.CopyTo(c);
        return Cholesky.TryFactor(c, 0);
    }

    [Benchmark]
    public double SumOfSingularValues() => NuclearNorm.Of(a);

    [Benchmark]
    public bool PolarFactor() => Polar.TryFactor(a, c, 0);

    [Benchmark]
    public double Eigenvectors()
    {
        using var scratch = Scratch.Open();
        return SymmetricEigen.Of(scratch, gram).Values[0];
    }

    [Benchmark]
    public double GradedEigenvectors()
    {
        using var scratch = Scratch.Open();
        var values = scratch.Vector(Size);
        SymmetricEigen.OfGraded(gram, values, scratch.Identity(Size));
        return values[0];
    }

    [Benchmark]
    public double SingularVectors()
    {
        using var scratch = Scratch.Open();
        return Svd.Of(scratch, a, 0).Values[0];
    }
}
