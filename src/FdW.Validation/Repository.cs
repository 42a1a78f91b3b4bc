namespace FdW.Validation;

/// <summary>The checkout that this program was built in.</summary>
internal static class Repository
{
    public static string PathOf(params string[] parts)
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "FdW.sln")))
                return Path.Combine([folder.FullName, .. parts]);
        }
        throw new DirectoryNotFoundException($"No folder above {AppContext.BaseDirectory} holds FdW.sln. Run this program from a checkout.");
    }
}
