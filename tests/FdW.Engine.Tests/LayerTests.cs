using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace FdW.Tests;

/// <summary>The engine's folders are layers. Namespaces do not show them, so the compiler resolves each name.</summary>
public class LayerTests
{
    // From the bottom up. Any other folder holds a method, and lies above them all.
    static readonly string[] Layers = ["Runtime", "Kernels", "Resampling", "Geometry", "Curves"];
    static readonly string[] UnsafeLayers = ["Runtime", "Kernels"];

    const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    // Source generators write the bodies of partial methods, and do not run here.
    const string MissingGeneratedBody = "CS8795";

    [Fact]
    public void Each_folder_of_the_engine_uses_only_the_layers_below_it()
    {
        var files = EngineFiles();
        Assert.Subset(files.Select(file => FolderOf(file.Path)).ToHashSet(), Layers.ToHashSet());
        var breaches = Breaches(files);
        Assert.True(breaches.Length == 0, string.Join('\n', breaches));
    }

    [Theory]
    [InlineData("Geometry", "Kernels", true)]
    [InlineData("Novel", "Curves", true)]
    [InlineData("Novel/Inner", "Novel", true)]
    [InlineData("Runtime", "Kernels", false)]
    [InlineData("Kernels", "Geometry", false)]
    [InlineData("Geometry", "Curves", false)]
    [InlineData("Curves", "Novel", false)]
    [InlineData("Pca", "Inference", false)]
    [InlineData("Novel", "Pca", false)]
    [InlineData("Classification", "Pca", false)]
    public void A_use_is_found_even_if_it_names_no_type(string user, string owner, bool isAllowed)
    {
        var breaches = Breaches(
            ($"{user}/A.cs", "class A { int Value => 1.Twice(); }"),
            ($"{owner}/B.cs", "static class B { public static int Twice(this int x) => 2 * x; }"));
        Assert.Equal(isAllowed ? [] : [$"{user}/A.cs uses Twice from {owner}/B.cs."], breaches);
    }

    [Theory]
    [InlineData("unsafe class A { int* p; }")]
    [InlineData("class A { int Size => System.Runtime.CompilerServices.Unsafe.SizeOf<int>(); }")]
    public void Unsafe_code_is_refused_above_the_kernels(string code)
    {
        Assert.Empty(Breaches(("Kernels/A.cs", code)));
        Assert.Equal(["Geometry/A.cs has unsafe code."], Breaches(("Geometry/A.cs", code)));
    }

    [Fact]
    public void A_type_outside_every_folder_is_refused() =>
        Assert.Equal(["A.cs is in no layer."], Breaches(("A.cs", "class A;")));

    [Fact]
    public void No_message_spells_out_an_argument_that_R_knows_by_another_name()
    {
        var table = File.ReadAllText(Path.Combine(EngineFolder(), "../FdW.RBridge/Exports/RNames.cs"));
        var names = Regex.Matches(table, """(\w+)[")]\] =""").Select(match => match.Groups[1].Value).ToArray();
        Assert.Contains("MaxClusters", names);
        Assert.Empty(
            from file in EngineFiles()
            from name in names
            where file.Text.Contains($"`{name}`")
            select $"{file.Path} needs Quoted for {name}.");
    }

    static string[] Breaches(params (string Path, string Text)[] files)
    {
        var trees = files.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path)).ToArray();
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("FdW.", StringComparison.Ordinal))
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            "Layers", [CSharpSyntaxTree.ParseText(ImplicitUsings), .. trees], libraries,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));

        // A name that does not resolve would hide a breach.
        Assert.DoesNotContain(compilation.GetDiagnostics(),
            found => found.Severity == DiagnosticSeverity.Error && found.Id != MissingGeneratedBody);
        return [.. trees.SelectMany(tree => BreachesIn(compilation.GetSemanticModel(tree))).Distinct()];
    }

    static IEnumerable<string> BreachesIn(SemanticModel model)
    {
        var (path, root) = (model.SyntaxTree.FilePath, model.SyntaxTree.GetRoot());
        var folder = FolderOf(path);
        if (folder == "")
        {
            if (root.DescendantNodes().OfType<MemberDeclarationSyntax>().Any()) yield return $"{path} is in no layer.";
            yield break;
        }
        if (!UnsafeLayers.Contains(folder) && root.DescendantTokens().Any(token => token.Text is "unsafe" or "Unsafe"))
            yield return $"{path} has unsafe code.";

        foreach (var name in root.DescendantNodes().OfType<SimpleNameSyntax>())
        {
            if (model.GetSymbolInfo(name).Symbol is not { } symbol || symbol is INamespaceSymbol) continue;

            // A partial type has several homes, and each of its members has one.
            var homes = symbol.Locations.Where(at => at.IsInSource).Select(at => at.SourceTree.FilePath).ToArray();
            if (homes.Length > 0 && !homes.Any(home => MayUse(folder, FolderOf(home))))
                yield return $"{path} uses {symbol.Name} from {homes[0]}.";
        }
    }

    static bool MayUse(string user, string owner) => user == owner || Height(owner) < Height(user);

    static int Height(string folder) => Layers.Contains(folder) ? Array.IndexOf(Layers, folder) : Layers.Length;

    static string FolderOf(string path) => path.Split('/') is [var folder, _, ..] ? folder : "";

    static string EngineFolder([CallerFilePath] string thisFile = "") =>
        Path.GetFullPath("../../src/FdW.Engine", Path.GetDirectoryName(thisFile));

    static (string Path, string Text)[] EngineFiles()
    {
        var engine = EngineFolder();
        return [.. Directory.EnumerateFiles(engine, "*.cs", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(engine, file).Replace('\\', '/'))
            .Where(path => FolderOf(path) is not ("bin" or "obj"))
            .Select(path => (path, File.ReadAllText(Path.Combine(engine, path))))];
    }
}
