using System.Diagnostics;
using FdW.RBridge.Session;
using FdW.Validation.Cases;
using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>A running R in which one contender is timed, row after row.</summary>
internal sealed class BenchSession(Contender contender, GoldenSession session) : IDisposable
{
    public Contender Contender => contender;

    public RSession R => session.R;

    public string Source => session.Source;

    public bool IsUsable => CanLoad(contender.Package);

    /// <summary>The engine build of fdw that this session runs, such as "v3".</summary>
    public string Build => R.Call("engine_build").AsString();

    public long PeakBytes
    {
        get
        {
            using var process = Process.GetProcessById(R.ProcessId);
            return process.PeakWorkingSet64;
        }
    }

    public bool CanLoad(string package) => session.CanLoad(package);

    /// <inheritdoc cref="GoldenSession.CallWithData"/>
    public RValue CallWithData(string function, params RValue[] arguments) => session.CallWithData(function, arguments);

    public IReadOnlyList<Workload> Workloads()
    {
        var rows = R.Call("list_workloads");
        return [.. rows.Names.Zip(rows.AsList(), (name, row) => Workload.FromR(name!, row))];
    }

    /// <summary>Builds a row's input, in a file that all sessions can read until this one prepares the next.</summary>
    /// <exception cref="MissingInputException">Its data are not there.</exception>
    public Job Prepare(Workload workload) => new(workload, session.CallWithData("save_job", workload.Name).AsString());

    /// <summary>The same, but null for a row whose data are not there, which is noted in the list.</summary>
    public Job? PrepareOrSkip(Workload workload, List<string> notes)
    {
        try
        {
            return Prepare(workload);
        }
        catch (MissingInputException missing)
        {
            notes.Add($"{workload.Name} was skipped: it {missing.Message}.");
            return null;
        }
    }

    /// <summary>The seconds of a call, or of one replicate of a test.</summary>
    /// <param name="budget">The seconds to spend on repeats; zero for a single call.</param>
    public double Time(Job job, double budget)
    {
        var replicates = contender.IsReference ? job.Workload.ReferenceReplicates : job.Workload.Replicates;
        List<(string, RValue)> changes = [];
        if (replicates > 0)
            changes.Add(("B", replicates));
        if (contender.Workers > 0)
            changes.Add(("use.future", true));
        var seconds = R.Call("time_job", job.File, contender.Package, RValue.NamedList([.. changes]), budget);
        // The observed statistic costs as much as a replicate.
        return seconds.AsDouble() / (replicates + 1);
    }

    /// <summary>Times two barycenter steps on two of the job's covariances.</summary>
    public (double Seconds, Dictionary<string, Field> Fields) Probe(Job job, double budget)
    {
        var run = R.Call("time_probe", job.File, contender.Package, budget);
        return (run["seconds"].AsDouble(), Field.ReadAll(run["fields"]));
    }

    /// <summary>Times a distance from Cholesky factors and LAPACK's singular values.</summary>
    public (double Seconds, double Value) Lapack(Job job, double budget)
    {
        var run = R.Call("time_lapack", job.File, budget);
        return (run["seconds"].AsDouble(), run["result"].AsDouble());
    }

    /// <summary>Every field of the result that was last timed.</summary>
    public Dictionary<string, Field> Fields() => Field.ReadAll(R.Call("last_fields"));

    /// <summary>The values of that result which <see cref="IndependentValues"/> also gives.</summary>
    public Dictionary<string, Field> KeyValues() => Field.ReadAll(R.Call("last_key_values"));

    /// <param name="rank">The number of directions in which a test compares the groups.</param>
    public Dictionary<string, Field> IndependentValues(Job job, double rank) =>
        Field.ReadAll(R.Call("independent_fields", job.File, rank));

    public void Dispose() => session.Dispose();
}

/// <summary>A row, and the file that holds its input.</summary>
internal sealed record Job(Workload Workload, string File);
