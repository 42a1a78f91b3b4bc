global using FdW.Kernels;
global using FdW.Runtime;
global using Mat = FdW.Runtime.Block<double>;
