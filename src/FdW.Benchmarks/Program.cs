using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using FdW.Benchmarks;
using Perfolizer.Horology;

var job = Job.Default.WithToolchain(InProcessNoEmitToolchain.Instance)
    .WithWarmupCount(6).WithIterationCount(12).WithIterationTime(TimeInterval.FromMilliseconds(100));
var config = DefaultConfig.Instance.AddJob(job).WithArtifactsPath("build/kernels").AddColumn(new RateColumn(asShare: false), new RateColumn(asShare: true));
BenchmarkRunner.Run<KernelBenchmarks>(config, args);
