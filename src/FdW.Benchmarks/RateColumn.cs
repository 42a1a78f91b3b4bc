using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace FdW.Benchmarks;

/// <summary>A benchmark's GFLOP/s, or its share of the peak that the same run measured at the same width.</summary>
internal sealed class RateColumn(bool asShare) : IColumn
{
    public string Id => ColumnName;
    public string ColumnName => asShare ? "Of peak" : "GFLOP/s";
    public string Legend => asShare ? "Share of the best measured peak at this width" : "Textbook operation count over the median time";
    public bool AlwaysShow => true;
    public ColumnCategory Category => ColumnCategory.Custom;
    public int PriorityInCategory => asShare ? 1 : 0;
    public bool IsNumeric => true;
    public UnitType UnitType => UnitType.Dimensionless;

    public bool IsAvailable(Summary summary) => true;

    public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) => GetValue(summary, benchmarkCase);

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase)
    {
        var peak = summary.BenchmarksCases.Where(other => IsPeak(other) && Width(other) == Width(benchmarkCase)).Max(other => Rate(summary, other));
        return asShare ? $"{Rate(summary, benchmarkCase) / peak:P0}" : $"{Rate(summary, benchmarkCase):F0}";
    }

    static int Width(BenchmarkCase benchmark) => (int)benchmark.Parameters[nameof(KernelBenchmarks.Width)];

    static bool IsPeak(BenchmarkCase benchmark) => benchmark.Descriptor.WorkloadMethod.Name == nameof(KernelBenchmarks.Peak);

    static double? Rate(Summary summary, BenchmarkCase benchmark)
    {
        var size = (int)benchmark.Parameters[nameof(KernelBenchmarks.Size)];
        var flops = IsPeak(benchmark) ? PeakLoop.Flops(Width(benchmark)) : KernelBenchmarks.Flops(benchmark.Descriptor.WorkloadMethod.Name, size);
        return flops / summary[benchmark]?.ResultStatistics?.Median;
    }
}
