// A flat bracket with a bore, a slot and four bolt holes.
// gmsh -2 -format msh41 bracket.geo makes bracket.msh.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 12, 4, 0.8};
Rectangle(2) = {0, 0, 0, 4, 9, 0.8};
Disk(3) = {2, 9, 0, 2.6};
BooleanUnion(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};

Disk(5) = {2, 9, 0, 1.3};
Rectangle(6) = {1.4, 2.6, 0, 1.2, 3.2, 0.55};
Disk(7) = {6.5, 1.1, 0, 0.45};
Disk(8) = {6.5, 2.9, 0, 0.45};
Disk(9) = {10.5, 1.1, 0, 0.45};
Disk(10) = {10.5, 2.9, 0, 0.45};
BooleanDifference(11) = {Surface{4}; Delete;}{Surface{5:10}; Delete;};

bore() = Curve In BoundingBox{0.6, 7.6, -1, 3.4, 10.4, 1};
slot() = Curve In BoundingBox{1.3, 2.5, -1, 2.7, 5.9, 1};
bolts() = Curve In BoundingBox{5.9, 0.5, -1, 11.1, 3.5, 1};
rim() = Curve{:};
rim() -= {bore(), slot(), bolts()};
Physical Curve("bore") = {bore()};
Physical Curve("slot") = {slot()};
Physical Curve("bolts") = {bolts()};
Physical Curve("rim") = {rim()};
Physical Surface("steel") = {11};

Mesh.MeshSizeMax = 0.17;
Mesh.MeshSizeFromCurvature = 24;
Mesh.Algorithm = 5;
