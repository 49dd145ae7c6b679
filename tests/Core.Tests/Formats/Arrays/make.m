% Writes the system in A.mtx and b.mtx as Octave saves it. Run it in this folder.
A = sparse([1 2 1 3 4 5], [2 3 4 6 5 6], [-1 -2 -0.5 -3 -1.25 0.75], 6, 6);
A = A + A' + sparse(diag([4.5 5 6.25 7 8 9.5]));
b = [1; -2; 3; 0.5; 0; 6];
title = 'A test';
G = A ~= 0;
save_header_format_string('# Created by Octave');
save -v7 octave-v7.mat title A b
save -text octave-text.mat title A b
save -v6 octave-logical.mat G
