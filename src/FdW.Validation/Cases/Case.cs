using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FdW.RBridge.Session;

namespace FdW.Validation.Cases;

/// <summary>One call of one function, on a data set of <c>tests/golden/data.R</c>.</summary>
/// <param name="Arguments">By their R names: numbers, flags, vectors, or words that <c>tests/golden/calls.R</c> explains.</param>
internal sealed record Case(string Function, string Data, Agreement Agreement, params (string Name, object Value)[] Arguments)
{
    public int Seed { get; init; } = 1;

    /// <summary>Whether the engine runs with the absolute cut-off of the CRAN package.</summary>
    public bool CranCutoff { get; init; }

    /// <summary>Whether the case belongs to the case study, which takes the reference over ten minutes.</summary>
    public bool Slow { get; init; }

    /// <summary>Fields in which the reference is known to be wrong on this case.</summary>
    public string[] NotCompared { get; init; } = [];

    public string Name =>
        $"{Function}({string.Join(", ", [Data, .. Arguments.Select(argument => $"{argument.Name}={Show(argument.Value)}")])}){(CranCutoff ? " cran" : "")}";

    /// <summary>Short enough for any file system, and unique within a function.</summary>
    public string FileName => Regex.Replace(Name[Function.Length..], @"[^\w.]+", "-").Trim('-');

    public double? Tolerance(string field) => NotCompared.Contains(field) ? null : Agreement.Of(field);

    public T Get<T>(string name, T otherwise) => Find(name) is { } value ? (T)Convert.ChangeType(value, typeof(T), null) : otherwise;

    public object? Find(string name) => Arguments.FirstOrDefault(argument => argument.Name == name).Value;

    public Case With(string name, object value) => this with { Arguments = [.. Arguments, (name, value)] };

    public RValue ToR() => RValue.NamedList(
        ("fun", Function),
        ("data", Data),
        ("seed", Seed),
        ("arguments", RValue.NamedList([.. Arguments.Select(argument => (argument.Name, ToR(argument.Value)))])));

    public JsonObject ToJson() => new()
    {
        ["name"] = Name,
        ["fun"] = Function,
        ["data"] = Data,
        ["arguments"] = new JsonObject(Arguments.Select(argument =>
            KeyValuePair.Create(argument.Name, JsonSerializer.SerializeToNode(argument.Value)))),
        ["seed"] = Seed,
        ["cutoff"] = CranCutoff ? "cran" : "relative",
        ["slow"] = Slow,
    };

    private static RValue ToR(object value) => value switch
    {
        bool flag => flag,
        string word => word,
        double[] vector => RValue.Of(vector),
        _ => Convert.ToDouble(value, null),
    };

    private static string Show(object value) => value switch
    {
        bool flag => flag ? "T" : "F",
        double[] vector => $"c({string.Join(",", vector)})",
        double number => $"{number:g}",
        _ => $"{value}",
    };
}
