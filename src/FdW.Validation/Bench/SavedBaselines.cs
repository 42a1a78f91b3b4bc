using System.Text.Json;

namespace FdW.Validation.Bench;

/// <summary>The reference's times from earlier runs. A row whose size or settings have changed has none.</summary>
internal sealed class SavedBaselines(string file)
{
    private readonly Dictionary<string, Baseline> rows =
        (File.Exists(file) ? JsonSerializer.Deserialize<Dictionary<string, Baseline>>(File.ReadAllText(file)) : null)
        ?? [];

    public static SavedBaselines InBuildFolder() => new(Repository.PathOf("build", "bench-reference.json"));

    public Baseline? Find(Workload workload) => rows.GetValueOrDefault(Key(workload));

    public void Save(Workload workload, Baseline baseline)
    {
        rows[Key(workload)] = baseline;
        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        File.WriteAllText(file, JsonSerializer.Serialize(rows));
    }

    private static string Key(Workload workload) => $"{workload.Name}; {workload.About}; {workload.Settings}";
}
