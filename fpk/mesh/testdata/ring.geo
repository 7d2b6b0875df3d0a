SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 2, 1};
Disk(2) = {0, 0, 0, 0.4};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Physical Surface("domain") = {3};
Mesh.MeshSizeMax = 0.25;
