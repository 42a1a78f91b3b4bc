using FdW.RBridge.Session;
using FdW.Validation.Cases;

namespace FdW.Validation.Golden;

/// <summary>An R session that knows the golden data sets and cases, and can run the reference on them.</summary>
internal sealed class GoldenSession : IDisposable
{
    public const string Reference = "fdWasserstein";

    public GoldenSession(RSessionOptions? options = null)
    {
        R = new RSession((options ?? new()) with { Timeout = TimeSpan.FromHours(2) });
        string[] scripts = ["r-package/R/compare-fields.R", "tests/golden/data.R", "tests/golden/calls.R", "tests/golden/corrections.R"];
        R.Set("scripts", RValue.Of([.. scripts.Select(script => Repository.PathOf(script))]));
        R.Execute("for (script in scripts) source(script)");
        Load("reference.R");
    }

    public RSession R { get; }

    public string Source => R.Call("reference_source").AsString();

    public static GoldenSession? StartIfInstalled(RSessionOptions options)
    {
        try
        {
            return new GoldenSession(options);
        }
        catch (RNotFoundException)
        {
            return null;
        }
    }

    public bool CanLoad(string package) => R.Call("can_load", package).AsBoolean();

    /// <summary>Runs a script that is embedded in this program.</summary>
    public void Load(string script)
    {
        using var reader = new StreamReader(typeof(GoldenSession).Assembly.GetManifestResourceStream(script)!);
        R.Execute(reader.ReadToEnd());
    }

    /// <summary>Calls an R function that may need a data set from outside the repository.</summary>
    /// <exception cref="MissingInputException">Its file is not there.</exception>
    public RValue CallWithData(string function, params RValue[] arguments)
    {
        var reply = R.Call("unless_data_is_missing", [function, .. arguments]);
        return reply.Names[0] == "value" ? reply["value"] : throw new MissingInputException(reply["missing"].AsString());
    }

    public DataSet Pull(string name)
    {
        var set = CallWithData("curves_and_groups", name);
        return DataSet.FromR(set["curves"], set["groups"]);
    }

    public Recording RunReference(Case @case)
    {
        var run = CallWithData("run_reference", @case.ToR());
        var draws = run["draws"].AsList()
            .Select(draw => new Draw((int)draw["n"].AsDouble(), Enum.Parse<DrawKind>(draw["kind"].AsString()), draw["values"].AsIntegers()));
        return new Recording(Source, Field.ReadAll(run["fields"]), run["generator"].AsDouble(), [.. draws]);
    }

    public void Dispose() => R.Dispose();
}

/// <summary>A case cannot run here, for want of R, a package or a data file.</summary>
internal sealed class MissingInputException(string message) : Exception(message);
