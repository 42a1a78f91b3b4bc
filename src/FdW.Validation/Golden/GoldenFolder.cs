using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using FdW.Validation.Cases;

namespace FdW.Validation.Golden;

/// <summary>The files of <c>tests/golden</c>.</summary>
internal sealed class GoldenFolder(string root)
{
    private const int MostValuesUnfolded = 300, MostDrawnValues = 100_000;
    private static readonly string[] FoldableFields = ["gamma", "g", "rotation", "center", "sample.covariances"];

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public string Root { get; } = root;

    private string CorrectionsFile => Path.Combine(Root, "corrections.json");

    public static GoldenFolder InRepository() => new(Repository.PathOf("tests", "golden"));

    public string FileOf(Case @case) => Path.Combine(Root, "results", @case.Function, $"{@case.FileName}.json");

    public string DataFile(string name) => Path.Combine(Root, "data", $"{name}.csv");

    /// <summary>Whether the file has the case's present definition and tolerances, which the R package's tests read from it.</summary>
    public bool IsCurrent(Case @case)
    {
        var file = JsonNode.Parse(File.ReadAllText(FileOf(@case)))!;
        return JsonNode.DeepEquals(file["case"], @case.ToJson())
            && file["fields"]!.AsObject().All(field => (double?)field.Value!["tolerance"] == @case.Tolerance(field.Key));
    }

    /// <summary>A synthetic data set; null for one from outside, which is never stored.</summary>
    public DataSet? ReadData(string name) => File.Exists(DataFile(name)) ? DataSet.FromCsv(File.ReadLines(DataFile(name))) : null;

    public void WriteData(string name, DataSet data) => Write(DataFile(name), data.ToCsv());

    public Recording Read(Case @case) => JsonSerializer.Deserialize(File.ReadAllText(FileOf(@case)), RecordingJson.Default.Recording)!;

    public void Write(Case @case, Recording recording)
    {
        var fields = recording.Fields.Where(field => field.Key != "eigenf").Select(field =>
        {
            var large = field.Value.Values.Length > MostValuesUnfolded && FoldableFields.Contains(field.Key.Split('$')[^1]);
            var (shape, values) = large ? field.Value.Fold() : field.Value;
            return Member(field.Key, new { tolerance = @case.Tolerance(field.Key), shape, values });
        });
        var draws = recording.Draws?.Sum(draw => draw.Values.Length) <= MostDrawnValues ? recording.Draws : null;
        Write(FileOf(@case), [Block("{", "}", "",
        [
            Member("case", @case.ToJson()),
            Member("source", recording.Source),
            Block("\"fields\": {", "}", "  ", fields),
            Member("generator", recording.Generator),
            draws is null or [] ? Member("draws", draws) : Block("\"draws\": [", "]", "  ", draws.Select(draw => JsonSerializer.Serialize(draw, Json))),
        ])]);
    }

    /// <summary>The reference's value in each correction case: a number, or a word such as "error".</summary>
    public JsonObject ReadCorrections() => JsonNode.Parse(File.ReadAllText(CorrectionsFile))!.AsObject();

    public void WriteCorrections(string source, IEnumerable<(string Name, object Value)> values) => Write(CorrectionsFile,
        [Block("{", "}", "", [Member("source", source), Block("\"values\": {", "}", "  ", values.Select(value => Member(value.Name, value.Value)))])]);

    // One field or draw a line keeps the files readable and their diffs short.
    private static string Block(string open, string close, string indent, IEnumerable<string> members) =>
        $"{open}\n{string.Join(",\n", members.Select(member => $"{indent}  {member}"))}\n{indent}{close}";

    private static string Member(string name, object? value) => $"{JsonSerializer.Serialize(name, Json)}: {JsonSerializer.Serialize(value, Json)}";

    private static void Write(string path, IEnumerable<string> lines)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, string.Concat(lines.Select(line => $"{line}\n")));
    }
}
