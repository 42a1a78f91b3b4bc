namespace FdW.Tests;

public sealed class ExecutionTests
{
    static double[] Everything(Execution execution)
    {
        GroupedCurves full = Grouped(Curves(6, 150, 34)), singular = Grouped(Curves(14, 12, 70));
        var sigma = singular.Covariances(execution);
        return
        [
            .. KSampleTest.Run(full, new TestOptions { Replicates = 9 }, execution).Replicates,
            .. KSampleTest.Run(singular, new TestOptions { Replicates = 3 }, execution).Replicates,
            .. SoftClustering.Fit(singular, new ClusterOptions { MaxClusters = 3, Permutations = 1 }, execution).Best.Memberships.Enumerate(),
            .. Barycenter.Compute(Wisharts(5, 70, 300), null, execution).Covariance.ToMatrix().Enumerate(),
            .. Median.Compute(sigma, new MedianOptions { MaxIterations = 5 }, execution).Covariance.ToMatrix().Enumerate(),
            .. TangentPca.Fit(sigma, new PcaOptions { MaxIterations = 2 }, execution).Component(3).Enumerate(),
            FrechetRegression.Fit(full.Covariances(execution), Noise(6, 1, 1), null, execution).RSquared,
        ];
    }

    [Fact]
    public void The_thread_count_changes_no_bit_of_any_result()
    {
        var alone = Everything(new Execution { Threads = 1 });
        Assert.Equal(alone, Everything(new Execution { Threads = 2 }));
        Assert.Equal(alone, Everything(new Execution { Threads = 7 }));
    }

    [Fact]
    public void Progress_rises_on_the_calling_thread_and_cancellation_ends_the_call()
    {
        using var source = new CancellationTokenSource();
        var reports = new List<(double Share, int Thread)>();
        var progress = new Listener(share =>
        {
            reports.Add((share, Environment.CurrentManagedThreadId));
            if (reports.Count(report => report.Share > 0) == 2) source.Cancel();
        });
        var execution = new Execution { Threads = 3, Progress = progress, CancellationToken = source.Token };
        Assert.ThrowsAny<OperationCanceledException>(() => KSampleTest.Run(Grouped(Curves(3, 50, 20)), new TestOptions { Replicates = 10_000_000 }, execution));
        Assert.All(reports, report => Assert.Equal(Environment.CurrentManagedThreadId, report.Thread));
        Assert.Equal(reports.Order(), reports);
    }

    [Fact]
    public void A_team_joins_its_threads_and_reports_the_first_failure()
    {
        var threads = new System.Collections.Concurrent.ConcurrentDictionary<Thread, bool>();
        using (var team = new Team(new Execution { Threads = 4 }))
        {
            var error = Assert.Throws<ArgumentException>(() => team.For(40, 1e9, i =>
            {
                threads[Thread.CurrentThread] = true;
                Thread.Sleep(i == 20 ? 50 : 2);
                Require.That(i < 20, $"item {i}");
            }));
            Assert.Equal("item 20", error.Message);
        }
        Assert.True(threads.Count > 1);
        Assert.Equal([Thread.CurrentThread], threads.Keys.Append(Thread.CurrentThread).Distinct().Where(thread => thread.IsAlive));
    }

    [Theory, InlineData(false), InlineData(true)]
    public void The_rest_of_an_index_goes_to_the_first_free_thread(bool fails)
    {
        using var team = new Team(new Execution { Threads = 2 });
        using ManualResetEventSlim secondHasBegun = new(), thirdHasBegun = new(), restHasBegun = new();
        var (threads, patience) = (new int[4], TimeSpan.FromMinutes(1));
        var error = Record.Exception(() => team.For(3, 1e9, i =>
        {
            threads[i] = Environment.CurrentManagedThreadId;
            (i == 1 ? secondHasBegun : i == 2 ? thirdHasBegun : null)?.Set();
            Assert.True((i == 0 ? secondHasBegun : i == 1 ? thirdHasBegun : restHasBegun).Wait(patience));
            if (i > 0) return;
            Checkpoint.HandOver(() =>
            {
                restHasBegun.Set();
                Thread.Sleep(20);
                threads[3] = Environment.CurrentManagedThreadId;
                Require.That(!fails, "the rest");
            });
            Assert.NotEqual(0, threads[3]);
        }, mayNest: true));
        Assert.Equal(fails ? "the rest" : null, error?.Message);
        Assert.NotEqual(threads[0], threads[1]);
        Assert.Equal(threads[..2], threads[2..]);
    }

    // The quicker thread offers its work first, and falls idle only after the slower one has begun its own.
    [Fact]
    public void A_thread_that_falls_idle_joins_work_that_has_begun()
    {
        using var team = new Team(new Execution { Threads = 2 });
        using ManualResetEventSlim slowHasBegun = new(), quickIsOffered = new(), slowIsOffered = new(), isJoined = new();
        static void Await(ManualResetEventSlim signal) => Assert.True(signal.Wait(TimeSpan.FromMinutes(1)));
        team.For(2, 1e9, i =>
        {
            var isQuick = i == 0;
            if (!isQuick) slowHasBegun.Set();
            Await(isQuick ? slowHasBegun : quickIsOffered);
            Checkpoint.Share(2, isWorthIt: true, part =>
            {
                if (part == 1 && !isQuick) isJoined.Set();
                if (part == 1) return;
                (isQuick ? quickIsOffered : slowIsOffered).Set();
                Await(isQuick ? slowIsOffered : isJoined);
            });
        });
    }

    [Theory, InlineData(double.PositiveInfinity, true), InlineData(-1, false)]
    public void A_duet_does_each_half_once_and_shares_only_after_a_quick_echo(double longestEcho, bool isShared)
    {
        using var team = new Team(new Execution { Threads = 2 });
        var (calls, threads, wasShared) = (new int[2], new int[2], false);
        void Half(int half)
        {
            threads[half] = Environment.CurrentManagedThreadId;
            Interlocked.Increment(ref calls[half]);
            if (half == 0) Thread.Sleep(1);
        }
        Duet.Run(Half, duet =>
        {
            // Seconds of spins, in which the other thread gets a turn even on a single core.
            Assert.True(double.IsFinite(duet.TimeEcho(mostSpins: 500_000_000)));
            for (var steps = 1; steps <= 50 || (isShared && !wasShared && steps < 10_000); steps++)
            {
                duet.Step(longestEcho);
                Assert.Equal([steps, steps], calls);
                wasShared |= threads[0] != threads[1];
            }
        });
        Assert.Equal(isShared, wasShared);
    }

    [Fact]
    public void A_duet_does_not_wait_for_the_echo_of_a_thread_that_a_stop_has_sent_away()
    {
        using var stop = new CancellationTokenSource();
        using var team = new Team(new Execution { Threads = 2, CancellationToken = stop.Token });
        var halves = 0;
        Assert.ThrowsAny<OperationCanceledException>(() => Duet.Run(_ => Interlocked.Increment(ref halves), duet =>
        {
            Thread.Sleep(50);
            stop.Cancel();
            Thread.Sleep(50);
            duet.Step(double.PositiveInfinity);
            Checkpoint.Pass();
        }));
        Assert.Equal(2, halves);
    }

    [Fact]
    public void The_seeded_sampler_draws_in_proportion_and_without_repeats()
    {
        var (sampler, drawn, heavy) = (new SeededSampler(1), new int[2], 0);
        for (var i = 0; i < 4000; i++)
        {
            sampler.SampleWeighted([0, 1, 0, 3], drawn);
            Assert.Equal([1, 3], drawn.Order());
            heavy += drawn[0] == 3 ? 1 : 0;
        }
        Assert.InRange(heavy, 2900, 3100);
    }

    sealed class Listener(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
