global using FdW.Kernels;
global using FdW.Runtime;
global using static FdW.Runtime.ArgumentName;
global using Mat = FdW.Runtime.Block<double>;
