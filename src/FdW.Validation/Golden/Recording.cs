using System.Text.Json;
using System.Text.Json.Serialization;
using FdW.Validation.Cases;

namespace FdW.Validation.Golden;

/// <summary>What the reference did on one case.</summary>
/// <param name="Source">The versions of the package and of R.</param>
/// <param name="Generator">A checksum of <c>.Random.seed</c> afterwards.</param>
/// <param name="Draws">Its calls of <c>sample.int</c>, in order; null where they are too many to store.</param>
internal sealed record Recording(string Source, Dictionary<string, Field> Fields, double Generator, IReadOnlyList<Draw>? Draws);

/// <summary>One call of <c>sample.int</c>, with its one-based result.</summary>
internal sealed record Draw(int N, DrawKind Kind, int[] Values)
{
    public static void CopyZeroBased(int[] values, Span<int> result) => Array.ConvertAll(values, value => value - 1).CopyTo(result);
}

internal enum DrawKind
{
    Plain,
    Replace,
    Weighted,
}

/// <summary>Reads a recording without reflection, so that a native program can replay it.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, UseStringEnumConverter = true)]
[JsonSerializable(typeof(Recording))]
internal sealed partial class RecordingJson : JsonSerializerContext;
